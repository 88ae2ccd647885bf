// Finds the `user:password` part of a URL, which is called its login here, and keeps it out of what we show.
//
// `new URL()` will not do: git also takes `user@host:path`, and passwords with characters that a URL should
// escape.

interface LoginSplit {
  /** The scheme with its `://` as written, or nothing. */
  prefix: string;
  /** In lower case. */
  scheme: string;
  /** `user`, `user:password`, or nothing. */
  login: string;
  /** The host and all that follows. */
  rest: string;
}

/** `NAME::ADDRESS` has git hand the address to the program `git-remote-NAME`. */
export const REMOTE_HELPER_PREFIX = /^[a-z][a-z0-9+.-]*::/i;
const SCHEME = /^([a-z][a-z0-9+.-]*):\/\//i;

/** All before the last `@` that comes before the first slash. */
const LOGIN_AFTER_SCHEME = /^([^/]*)@/;
/** `user:pass/word@`. The slash is in a password if what follows the colon is no port number. */
const LOGIN_WITH_SLASH = /^([^/:[]*:(?!\d*\/)[^@]*)@/;
/** The `git@` of `git@host:path`. */
const USER_WITHOUT_SCHEME = /^([^/\\:[]*)@/;
/** `user:password@`, if something like a host follows. */
const PASSWORD_WITHOUT_SCHEME = /^([^/\\:@[]*:[^/]*)@(?=[^/:@]+[/:])/;
/** `host.org:name@v2/x` looks like it has a password, but the `@` is in its path. */
const AT_SIGN_IN_PATH = /^[^:]*\.[^:]*:[^/]*@[^/:.@]+\//;

/**
 * `://USER@` or `://USER:PASSWORD@` in running text. The second kind of password is one with a slash in it.
 */
const LOGIN_IN_TEXT = /:\/\/([^\s/"<>?#:[]*)(?::[^\s/"<>]*|:(?!\d*\/)[^\s"<>@]{1,200})?@/g;
/** A terminal's colour codes may stand between the scheme and its `://`. */
const ENDS_IN_HTTP = /https?(?:.\[[\d;]*[mK])*$/i;
/** Enough for "https" and a few colour codes. */
const SCHEME_LOOKBEHIND = 24;

/** True for `git+https` and the like too. */
export function isHttp(scheme: string): boolean {
  return /(?:^|[+-])https?$/.test(scheme);
}

export function splitLogin(url: string): LoginSplit {
  const schemeMatch = SCHEME.exec(url);
  const prefix = schemeMatch?.[0] ?? '';
  const address = url.slice(prefix.length);
  const loginMatch = schemeMatch ? matchLoginAfterScheme(address) : matchLoginWithoutScheme(address);
  return {
    prefix,
    scheme: schemeMatch?.[1]?.toLowerCase() ?? '',
    login: loginMatch?.[1] ?? '',
    rest: address.slice(loginMatch?.[0].length ?? 0),
  };
}

function matchLoginAfterScheme(address: string): RegExpExecArray | null {
  return LOGIN_AFTER_SCHEME.exec(address) ?? LOGIN_WITH_SLASH.exec(address);
}

function matchLoginWithoutScheme(address: string): RegExpExecArray | null {
  const user = USER_WITHOUT_SCHEME.exec(address);
  if (user) return user;
  return AT_SIGN_IN_PATH.test(address) ? null : PASSWORD_WITHOUT_SCHEME.exec(address);
}

/** The user that may be shown, or nothing. The user of an http(s) URL is often a token. */
export function publicUserOf({ scheme, login }: LoginSplit): string {
  return isHttp(scheme) ? '' : (login.split(':')[0] ?? '');
}

/** The URL without its password and, for http(s), without its user. */
export function withoutSecrets(url: string): string {
  // A scan calls this for every remote, and nearly all are `git@host:…` or have no login.
  if (!url.includes('@') || /^\w+@/.test(url)) return url;

  const helper = REMOTE_HELPER_PREFIX.exec(url)?.[0];
  // A helper's address may be a URL, or a command line with URLs in it.
  if (helper) return helper + redact(withoutSecrets(url.slice(helper.length)));

  const split = splitLogin(url);
  const user = publicUserOf(split);
  return user ? `${split.prefix}${user}@${split.rest}` : split.prefix + split.rest;
}

/** `withoutSecrets` for every URL in running text. */
export function redact(text: string): string {
  if (!text.includes('@')) return text;
  return text.replace(LOGIN_IN_TEXT, (_match, user: string, offset: number) => {
    const textBefore = text.slice(Math.max(0, offset - SCHEME_LOOKBEHIND), offset);
    return ENDS_IN_HTTP.test(textBefore) ? '://' : `://${user}@`;
  });
}
