import { isHttp, splitLogin } from './login.js';
import { type ParsedUrl, parseUrl } from './parse.js';

function expand(spec: string, components: readonly string[]): string {
  const unused = [...components];
  const end = spec.includes('$') ? spec.indexOf('$') : spec.length;
  // A sign with no component left for it stays as it is.
  const start = spec.slice(0, end).replace(/[\^%!]/g, (sign) => {
    const [taken] = unused.splice(sign === '%' ? 1 : 0, 1);
    if (taken === undefined) return sign;
    return sign === '!' ? '' : taken;
  });
  return start + unused.join('/') + spec.slice(end + 1);
}

/** A login is no component, but a remote that stays on the same web server would break without it. */
function withLoginOf(original: ParsedUrl, rewritten: string): string {
  const { login } = splitLogin(original.text);
  if (!login || !isHttp(original.scheme)) return rewritten;
  const target = splitLogin(rewritten);
  const { host, port } = parseUrl(rewritten);
  const isNoLessSafe = target.scheme === original.scheme || target.scheme === 'https';
  const isSameServer = host === original.host && port === original.port;
  return isNoLessSafe && isSameServer && !target.login
    ? `${target.prefix}${login}@${target.rest}`
    : rewritten;
}

/** Rewrites a URL by a CANSPEC. The result may hold a login: show it only through `withoutSecrets`. */
export function applyCanspec(url: ParsedUrl, spec: string): string {
  if (url.kind !== 'hosted' || spec === '$$') return url.text;
  return withLoginOf(url, expand(spec, url.components));
}
