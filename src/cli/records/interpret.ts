// Decides what each value of the input stands for: a record, a path, a URL, or a hosting provider's list of URLs.

import { isObject } from '../../iter/fields.js';
import { Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';
import {
  isApiAddress,
  listedEntries,
  listedUrl,
  manifestOf,
  providerErrorIn,
  URL_KEYS,
} from '../../url/listing.js';
import type { InputValue } from './parse.js';
import { isShortText, whyNotRecord, whyTooDeep } from './validate.js';

/** A record, or a path or URL as text, or the reason why a value is none of these. */
export type InputItem = { value: RepoRecord | string } | { reason: string };

/** A tool that takes URLs supplies these tests. Without them, all text counts as a path. */
export interface UrlInput {
  isUrl: (text: string) => boolean;
  /** True if the text is the path of a repository. */
  isPath: (text: string) => boolean;
}

/** How much of a provider's error message is shown. */
const MAX_QUOTE_LENGTH = 300;

function fromText(text: string, urls: UrlInput | undefined): InputItem {
  if (text === '' || !isShortText(text)) {
    return { reason: 'it cannot be a path, because it is empty, too long or has a NUL' };
  }
  if (!urls || urls.isUrl(text) || urls.isPath(text)) return { value: text };

  const manifest = manifestOf(text);
  if (manifest) {
    throw new Problem(
      'failed',
      `the input looks like ${manifest}, not a list of URLs; "ggman doc switching" shows how to convert a manifest`,
    );
  }
  return {
    reason: 'it is neither a URL nor the path of a repository; give one a line, with nothing beside it',
  };
}

function fromLine(line: string, urls: UrlInput | undefined): InputItem[] {
  if (line.startsWith('#')) return [];
  if (line.startsWith('// ') || line.startsWith('```')) {
    return [{ reason: 'the input takes no fences, and only comments after #' }];
  }
  // A comment may follow a URL. In a path, " #" can be part of the name.
  const mayEndInComment = urls !== undefined && line.includes('#') && !urls.isPath(line);
  const text = mayEndInComment ? line.replace(/\s+#.*/s, '') : line;
  return [fromText(text, urls)];
}

/** True for an object with our own `path` or `url`. Providers use both keys too, for other things. */
function isOwnRecord(object: Record<string, unknown>): boolean {
  // GitLab calls a project's name its `path`.
  if (object.path && !('path_with_namespace' in object)) return true;
  return Boolean(object.url) && !isApiAddress(object.url);
}

/** Reads what a provider's API sent: one project, a page of them, or an error. Undefined for a record. */
function fromProvider(object: Record<string, unknown>, urls: UrlInput): InputItem[] | undefined {
  const url = listedUrl(object);
  if (url) return [fromText(url, urls)];
  if (isOwnRecord(object)) return undefined;

  const entries = listedEntries(object);
  if (entries) return entries.flatMap((entry) => fromJson(entry, urls));

  const error = providerErrorIn(object);
  if (error) return [{ reason: `it is an error message: "${error.slice(0, MAX_QUOTE_LENGTH)}"` }];

  const cause = object.url ? 'its "url" is that of an API' : 'it has no URL';
  return [{ reason: `${cause}; give one to clone in "url", or in one of ${URL_KEYS.join(', ')}` }];
}

function fromJson(json: unknown, urls: UrlInput | undefined): InputItem[] {
  if (typeof json === 'string') return [fromText(json, urls)];
  // The pages of a provider's answer may come as arrays inside one array.
  if (urls && Array.isArray(json)) return json.flatMap((entry) => fromJson(entry, urls));
  if (urls && isObject(json)) {
    const listed = fromProvider(json, urls);
    if (listed) return listed;
  }
  const reason = whyNotRecord(json);
  return [reason ? { reason } : { value: json as RepoRecord }];
}

/** A comment stands for no item, and a provider's page for many. */
export function interpret(input: InputValue, urls: UrlInput | undefined): InputItem[] {
  if (input.type === 'bad') return [input];
  if (input.type === 'text') return fromLine(input.text, urls);
  const reason = whyTooDeep(input.json);
  return reason ? [{ reason }] : fromJson(input.json, urls);
}
