// What a record's URL says about its canonical form and its place.

import type { Needs } from '../context/context.js';
import { Problem } from '../problem.js';
import { parsePasted } from '../url/browser.js';
import { canonicalUrl } from '../url/canfile.js';
import { applyCanspec } from '../url/canspec.js';
import { withoutSecrets } from '../url/login.js';
import { assertUsable, type ParsedUrl, parseRemote, parseUrl } from '../url/parse.js';
import type { RepoRecord } from './record.js';

/** A record with a path has its URL from git's config; any other has it from a person. */
export function urlOf({ url, path }: RepoRecord): ParsedUrl | undefined {
  if (url === undefined || url === null) return undefined;
  return path === undefined ? parseUrl(url) : parseRemote(url);
}

/** The canonical URL, login and all. */
export function canonicalOf(context: Needs<'canfile'>, url: ParsedUrl, spec?: string): string {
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

/** A URL as a person gives it: perhaps a browser's address, or just `owner/name`. */
export function givenUrl(context: Needs<'settings'>, text: string): ParsedUrl {
  return parsePasted(text, () => context.settings.get('ggman.host') || undefined);
}
