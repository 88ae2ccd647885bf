// A CANSPEC is a template that builds a URL from the components of another one:
//
//     ^   the first component that is not used yet
//     %   the second
//     !   drops the first
//     $   all the rest, joined by slashes; what follows is plain text
//
// So `git@^:$.git` makes `git@example.org:a/b.git` of `https://example.org/a/b`.

import { isHttp, splitLogin } from './login.js';
import { type ParsedUrl, parseUrl } from './parse.js';

/** The CANSPEC that leaves a URL as it is. */
export const KEEP_URL = '$$';

/** Rewrites a URL by a CANSPEC. The result may hold a password, so show it only through `withoutSecrets`. */
export function applyCanspec(url: ParsedUrl, spec: string): string {
  if (url.kind !== 'hosted' || spec === KEEP_URL) return url.text;
  return withCredentialsOf(url, expand(spec, url.components));
}

function expand(spec: string, components: readonly string[]): string {
  // A missing `$` stands at the end.
  const dollar = spec.includes('$') ? spec.indexOf('$') : spec.length;
  const unused = [...components];
  const beforeDollar = spec.slice(0, dollar).replace(/[\^%!]/g, (sign) => {
    const [component] = unused.splice(sign === '%' ? 1 : 0, 1);
    // A sign with no component left for it stays as it is.
    if (component === undefined) return sign;
    return sign === '!' ? '' : component;
  });
  return beforeDollar + unused.join('/') + spec.slice(dollar + 1);
}

/**
 * The user and password of an http(s) URL are not components, but the remote would break without them. They
 * are carried over only to the same server, and never from https to http.
 */
function withCredentialsOf(original: ParsedUrl, rewritten: string): string {
  const { login } = splitLogin(original.text);
  if (!login || !isHttp(original.scheme)) return rewritten;

  const target = splitLogin(rewritten);
  const { host, port } = parseUrl(rewritten);
  const isSameServer = host === original.host && port === original.port;
  const isNoLessSafe = target.scheme === original.scheme || target.scheme === 'https';
  if (!isSameServer || !isNoLessSafe || target.login) return rewritten;
  return `${target.prefix}${login}@${target.rest}`;
}
