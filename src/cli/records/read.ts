import { isUtf8 } from 'node:buffer';
import { streamToUtf8 } from '../../iter/encoding.js';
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
import { type Piece, Splitter } from './splitter.js';
import { isText, whyNoRecord } from './validate.js';

type Decoded = { value: RepoRecord | string } | { reason: string };

/** For a tool that takes URLs. */
export interface UrlInput {
  isUrl: (text: string) => boolean;
  /** Whether a line is the path of a repository. */
  isPath: (text: string) => boolean;
}

/** After so many, the input is something else altogether. */
const MOST_BAD_IN_ROW = 1000;
const LONGEST_QUOTE = 300;

function asText(text: string, urls: UrlInput | undefined): Decoded {
  if (!text || !isText(text)) return { reason: 'it is empty, too long or has a NUL, and so is no path' };
  if (!urls || urls.isUrl(text) || urls.isPath(text)) return { value: text };
  const manifest = manifestOf(text);
  if (manifest)
    throw new Problem(
      'failed',
      `the input looks like ${manifest}, not a list of URLs; "ggman doc switching" shows how to convert a manifest`,
    );
  return {
    reason: 'it is neither a URL nor the path of a repository; give one a line, with nothing beside it',
  };
}

/** What a provider sent, as opposed to a record, which has a `url` to clone or an absolute `path`. */
function fromProvider(value: Record<string, unknown>, urls: UrlInput): Decoded[] | undefined {
  const url = listedUrl(value);
  if (url) return [asText(url, urls)];
  // GitLab calls a project's name its `path`.
  const hasPath = value.path && !('path_with_namespace' in value);
  if (hasPath || (value.url && !isApiAddress(value.url))) return undefined;
  const entries = listedEntries(value);
  if (entries) return entries.flatMap((entry) => fromJson(entry, urls));
  const complaint = providerErrorIn(value);
  if (complaint) return [{ reason: `it is an error message: "${complaint.slice(0, LONGEST_QUOTE)}"` }];
  const lack = value.url ? 'its "url" is that of an API' : 'it has no URL';
  return [{ reason: `${lack}; give one to clone in "url", or in one of ${URL_KEYS.join(', ')}` }];
}

function fromJson(value: unknown, urls: UrlInput | undefined): Decoded[] {
  if (typeof value === 'string') return [asText(value, urls)];
  // The pages of a provider's answer may come in one array.
  if (urls && Array.isArray(value)) return value.flatMap((entry) => fromJson(entry, urls));
  const listed = urls && isObject(value) && fromProvider(value, urls);
  if (listed) return listed;
  const reason = whyNoRecord(value);
  return [reason ? { reason } : { value: value as RepoRecord }];
}

function fromLine(line: string, urls: UrlInput | undefined): Decoded[] {
  if (line.startsWith('#')) return [];
  if (/^(?:\/\/ |```)/.test(line))
    return [{ reason: 'the input takes no fences, and only comments after #' }];
  // A path may have " #" in it, and a URL may not.
  const bare = urls && line.includes('#') && !urls.isPath(line) ? line.replace(/\s+#.*/s, '') : line;
  return [asText(bare, urls)];
}

function decode(piece: Piece, urls: UrlInput | undefined): Decoded[] {
  if (piece.type === 'bad') return [piece];
  const bytes = Buffer.from(piece.bytes.buffer, piece.bytes.byteOffset, piece.bytes.length);
  if (!isUtf8(bytes)) return [{ reason: 'it is not UTF-8; save the input as UTF-8' }];
  const text = bytes.toString();
  if (piece.type === 'bare') return fromLine(text, urls);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the line, which may hold a password.
    return [{ reason: 'it is not valid JSON' }];
  }
  return fromJson(value, urls);
}

/** The records, and the bare paths or URLs, in a stream. A bad one is reported and skipped. */
export async function* readRecords(
  input: AsyncIterable<Uint8Array>,
  onBadLine: (message: string) => void,
  urls?: UrlInput,
): AsyncGenerator<RepoRecord | string, void> {
  const splitter = new Splitter();
  let badInRow = 0;

  function* valuesOf(pieces: readonly Piece[]): Generator<RepoRecord | string, void> {
    for (const piece of pieces)
      for (const decoded of decode(piece, urls)) {
        badInRow = 'value' in decoded ? 0 : badInRow + 1;
        if (badInRow > MOST_BAD_IN_ROW)
          throw new Problem(
            'failed',
            `stopped after ${MOST_BAD_IN_ROW} bad values in a row; check what the input is`,
          );
        if ('value' in decoded) yield decoded.value;
        else onBadLine(`skipped line ${piece.line} of the input: ${decoded.reason}`);
      }
  }

  for await (const chunk of streamToUtf8(input, 'the input')) {
    for (const value of valuesOf(splitter.push(chunk))) yield value;
  }
  yield* valuesOf(splitter.end());
}
