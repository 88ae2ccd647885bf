// From a record's URL to its canonical form, and to the folder under the root where its clone belongs.
import type { Needs } from '../context/context.js';
import { Problem } from '../problem.js';
import { parsePasted } from '../url/browser.js';
import { canonicalUrl } from '../url/canfile.js';
import { applyCanspec } from '../url/canspec.js';
import { withoutSecrets } from '../url/login.js';
import { assertUsable, type ParsedUrl, parseRemote, parseUrl } from '../url/parse.js';
import type { RepoRecord } from './record.js';

/**
 * Parses a record's URL. A record with a path has it from git's config, where `a/b` is a local path.
 * Any other record has it from a person, who means the host `a` by that.
 */
export function urlOf({ url, path }: RepoRecord): ParsedUrl | undefined {
  if (url === undefined || url === null) return undefined;
  return path === undefined ? parseUrl(url) : parseRemote(url);
}

/** The canonical form of a URL, by `spec` or else by the CANFILE. It may still hold a password, so do not print it. */
export function canonicalOf(context: Needs<'canfile'>, url: ParsedUrl, spec?: string): string {
  if (url.kind !== 'hosted') return url.text;
  assertUsable(url);
  return spec === undefined ? canonicalUrl(url, context.canfile) : applyCanspec(url, spec);
}

/** The folders below the root for a clone of this URL, such as host, owner and name. Throws if it has no host. */
export function placeComponents(url: ParsedUrl): string[] {
  if (url.kind !== 'hosted') {
    const what = url.kind === 'local' ? 'a local path' : 'a helper URL';
    const message = `${withoutSecrets(url.text)} is ${what}, which has no place under the root; give a host/owner/name`;
    throw new Problem('missing', message);
  }
  assertUsable(url);
  return url.components;
}

/** Parses a URL that a person gives. It may be a browser's address or, with the setting `ggman.host`, `owner/name`. */
export function givenUrl(context: Needs<'settings'>, text: string): ParsedUrl {
  // A function, so that the git config is read only for a URL that needs it.
  const defaultHost = (): string | undefined => context.settings.get('ggman.host') || undefined;
  return parsePasted(text, defaultHost);
}
