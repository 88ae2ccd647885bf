// The user and password of a URL: finding them, and keeping secrets out of what we show.

interface LoginSplit {
  /** `https://` as written, or nothing. */
  prefix: string;
  scheme: string;
  /** `user` or `user:password`. */
  login: string;
  rest: string;
}

export const HELPER = /^[a-z][a-z0-9+.-]*::/i;
const SCHEME = /^([a-z][a-z0-9+.-]*):\/\//i;
// The second form is a password with a bare slash in it, which shows as a port that is no number.
const LOGIN_AFTER_SCHEME = /^(?:([^/]*)@|([^/:[]*:(?!\d*\/)[^@]*)@)/;
// `host.org:name@v2/x` has no login, so without a scheme a password counts only before what looks like a host.
const LOGIN_WITHOUT_SCHEME =
  /^(?:([^/\\:[]*)@|(?![^:]*\.[^:]*:[^/]*@[^/:.@]+\/)([^/\\:@[]*:[^/]*)@(?=[^/:@]+[/:]))/;
const LOGIN_IN_TEXT = /:\/\/([^\s/"<>?#:[]*)(?::[^\s/"<>]*|:(?!\d*\/)[^\s"<>@]{1,200})?@/g;
/** A colour may stand between the scheme and the rest. */
const ENDS_IN_HTTP = /https?(?:.\[[\d;]*[mK])*$/i;

export function isHttp(scheme: string): boolean {
  return /(?:^|[+-])https?$/.test(scheme);
}

export function splitLogin(url: string): LoginSplit {
  const { 0: prefix = '', 1: scheme = '' } = SCHEME.exec(url) ?? [];
  const address = url.slice(prefix.length);
  const {
    0: whole = '',
    1: plain,
    2: odd,
  } = (scheme ? LOGIN_AFTER_SCHEME : LOGIN_WITHOUT_SCHEME).exec(address) ?? [];
  return {
    prefix,
    scheme: scheme.toLowerCase(),
    login: plain ?? odd ?? '',
    rest: address.slice(whole.length),
  };
}

/** The URL without its password and, for http(s), without the user too, which is often a token. */
export function withoutSecrets(url: string): string {
  // A login that is one word, as in `git@host`, has no password.
  if (!url.includes('@') || /^\w+@/.test(url)) return url;
  const helper = HELPER.exec(url)?.[0];
  if (helper) return helper + redact(withoutSecrets(url.slice(helper.length)));
  const { prefix, scheme, login, rest } = splitLogin(url);
  const user = isHttp(scheme) ? '' : login.split(':')[0];
  return `${prefix}${user ? `${user}@` : ''}${rest}`;
}

/** `withoutSecrets` for every URL in running text. */
export function redact(text: string): string {
  if (!text.includes('@')) return text;
  return text.replace(LOGIN_IN_TEXT, (_match, user: string, offset: number) =>
    ENDS_IN_HTTP.test(text.slice(Math.max(0, offset - 24), offset)) ? '://' : `://${user}@`,
  );
}
