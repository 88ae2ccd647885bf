// Which requests may be answered with the same credential. Two accounts on one host differ in the user name
// of their URLs, or in the `credential` settings that apply to them.
import { booleanOf, type Config } from '../git/disk/config.js';
import type { ConfigEntry } from '../git/disk/config-syntax.js';
import type { Credential } from './credential-format.js';
import { fromByteString } from './messages.js';

/**
 * - `none`: the user has no credential helper.
 * - `store`: only git's `store`, with its usual files.
 * - `by-url`: only helpers of git's own that choose by the URL alone.
 * - `other`: a helper that may go by the folder or the time, or ask a person.
 */
export type HelperKind = 'none' | 'store' | 'by-url' | 'other';

export interface CredentialScope {
  /** Equal for requests that may share a credential. */
  key: string;
  helpers: HelperKind;
}

const BY_URL_HELPER = /^(?:cache(?: --timeout[ =]\d+)?|osxkeychain|libsecret)$/;
const SETTING_FOR_URL = /^credential\.(?:\w+:\/\/)?(?<host>[^/]*)\/?(?<path>.*)\.\w+$/;

function withoutPort(host: string): string {
  return host.toLowerCase().replace(/:\d+$/, '');
}

/** In doubt a setting counts, since that only keeps more requests apart. */
function mayApply({ key }: ConfigEntry, host: string, path: string): boolean {
  if (!key.startsWith('credential.')) return false;
  const pattern = SETTING_FOR_URL.exec(key)?.groups;
  if (!pattern?.host) return true;
  const isForHost = pattern.host.includes('*') || withoutPort(pattern.host).endsWith(withoutPort(host));
  const pathPrefix = (pattern.path ?? '').replace(/%.*|\/$/, '');
  return isForHost && path.startsWith(pathPrefix);
}

function kindOf(helpers: readonly string[]): HelperKind {
  if (helpers.length === 0) return 'none';
  if (helpers.every((helper) => helper === 'store')) return 'store';
  return helpers.every((helper) => BY_URL_HELPER.test(helper)) ? 'by-url' : 'other';
}

/**
 * `url` is a request or an approval, of which only the protocol, host and path count. `username` is the one that git
 * knew when it asked, and is empty if it left the choice to the helpers.
 */
export function scopeOf(config: Config, url: Credential, username: string): CredentialScope {
  const protocol = url.field('protocol');
  const host = url.field('host');
  const path = fromByteString(url.field('path'));
  const settings = config.entries.filter((entry) => mayApply(entry, host, path));
  const valuesOf = (name: string): (string | null)[] =>
    settings.filter(({ key }) => key.endsWith(`.${name}`)).map(({ value }) => value);

  // For a client certificate, the path is the file whose passphrase is wanted.
  const isHttp = protocol === 'http' || protocol === 'https';
  const goesByPath = !isHttp || valuesOf('usehttppath').some((value) => booleanOf(value) !== false);
  // A name that the settings give is in the key through those, whether or not the request repeats it.
  const isNameFromSettings = valuesOf('username').includes(fromByteString(username));
  const key = JSON.stringify({
    protocol,
    host,
    path: goesByPath ? path : '',
    username: isNameFromSettings ? '' : username,
    settings: settings.map(({ value }) => value),
  });
  return { key, helpers: kindOf(valuesOf('helper').flatMap((helper) => helper || [])) };
}
