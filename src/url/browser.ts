import { isHttp } from './login.js';
import { type ParsedUrl, parseUrl } from './parse.js';

const SITE_AND_PATH = /^(https?:\/\/[^/]*)([^?#]*)/i;
const PAGE_OF_REPOSITORY = /^((?:\/[^/]+){2,}?)\/(?:tree|blob|commit|pull|issues)\/.*/;
/** Here a repository is always owner/name, so whatever follows is one of its pages. */
const FLAT_HOSTS = /^https?:\/\/(?:[^/@]*@)?(?:www\.)?(?:github\.com|codeberg\.org|bitbucket\.org)$/i;

/** The repository's URL in an address that was copied from a browser. Anything else stays as it is. */
export function fromBrowser(address: string): string {
  const [, site, path = ''] = SITE_AND_PATH.exec(address) ?? [];
  const [, ownerAndName, page = ''] =
    (FLAT_HOSTS.test(site ?? '') && /^(\/[^/]+\/[^/]+)(\/.+)/.exec(path)) || [];
  if (ownerAndName && !/^\/[^/]*\.git$/.test(page)) return site + ownerAndName;
  if (!site || address.endsWith('.git')) return address;
  const dashed = path.indexOf('/-/');
  const repository = dashed >= 0 ? path.slice(0, dashed) : path.replace(PAGE_OF_REPOSITORY, '$1');
  return site.replace(/[?#][^@]*$/, '') + repository;
}

/** Whether a URL leaves out its host: it has no scheme or colon, and no dot in its first part. */
export function isOwnerAndName(text: string): boolean {
  return /^[^./\\~:@-][^./:@]*(?:\/[^:]*)?$/.test(text);
}

/** Reads a URL that a command was given. `host` is that for `owner/name`. */
export function parsePasted(address: string, host?: () => string | undefined): ParsedUrl {
  const text = address.trim();
  const prefix = isOwnerAndName(text) ? host?.()?.replace(/(?<!:)\/*$/, '/') : undefined;
  return parseUrl(fromBrowser((prefix ?? '') + text));
}

/** The repository's web page. A port belongs to the page only where the remote itself is on the web. */
export function webPage({ scheme, host, port, components }: ParsedUrl): string {
  const hasOwnPort = isHttp(scheme) && port !== '' && port !== '80' && port !== '443';
  const site = hasOwnPort ? `${scheme === 'http' ? 'http' : 'https'}://${host}:${port}` : `https://${host}`;
  return [site, ...components.slice(1)].join('/');
}
