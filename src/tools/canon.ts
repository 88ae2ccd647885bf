import type { Context } from '../context/context.js';
import type { Stage } from '../iter/pipe.js';
import { Problem } from '../problem.js';
import { webPage } from '../url/browser.js';
import { canonicalUrl } from '../url/canfile.js';
import { applyCanspec } from '../url/canspec.js';
import { withoutSecrets } from '../url/login.js';
import { assertUsable, type ParsedUrl, parseRemote, parseUrl } from '../url/parse.js';
import { extended, failed, type RepoRecord } from './record.js';

export interface CanonOptions {
  /** A CANSPEC to use instead of the CANFILE. */
  spec?: string;
}

/** A record with a path has its URL from git's config; any other has it from a person. */
export function urlOf({ url, path }: RepoRecord): ParsedUrl | undefined {
  if (url === undefined || url === null) return undefined;
  return path === undefined ? parseUrl(url) : parseRemote(url);
}

/** The canonical URL, login and all. */
export function canonicalOf(context: Context, url: ParsedUrl, spec?: string): string {
  if (url.kind !== 'hosted') return url.text;
  assertUsable(url);
  return spec === undefined ? canonicalUrl(url, context.canfile) : applyCanspec(url, spec);
}

/** The components that give a URL its place. */
export function placeComponents(url: ParsedUrl): string[] {
  if (url.kind !== 'hosted') {
    const what = url.kind === 'local' ? 'a local path' : 'a helper URL';
    const message = `${withoutSecrets(url.text)} is ${what}, which has no place under the root; give a host/owner/name`;
    throw new Problem('missing', message);
  }
  assertUsable(url);
  return url.components;
}

/** Adds `canonical`, `where` and `web`. */
export function canon<T extends RepoRecord>(context: Context, { spec }: CanonOptions = {}): Stage<T> {
  const unknown = { canonical: null, where: null, web: null };

  function fieldsOf(url: ParsedUrl | undefined): RepoRecord {
    if (!url) return unknown;
    const canonical = withoutSecrets(canonicalOf(context, url, spec));
    if (url.kind !== 'hosted') return { ...unknown, canonical };
    return { canonical, where: context.places.of(url.components), web: webPage(url) };
  }

  return async function* (records) {
    // Bad configuration is the run's fault, not that of each record.
    void [context.places, spec ?? context.canfile];
    for await (const record of records) {
      let result: T;
      try {
        result = extended(record, fieldsOf(urlOf(record)));
      } catch (error) {
        result = failed(extended(record, unknown), 'gg-canon', error);
      }
      yield result;
    }
  };
}
