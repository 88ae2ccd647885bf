import { isHttp } from './login.js';
import { type ParsedUrl, parseUrl } from './parse.js';

const SITE_AND_PATH = /^(https?:\/\/[^/]*)([^?#]*)/i;
const PAGE_OF_REPOSITORY = /^((?:\/[^/]+){2,}?)\/(?:tree|blob|commit|pull|issues)\/.*/;

/** The repository's URL in an address that was copied from a browser. Anything else stays as it is. */
export function fromBrowser(address: string): string {
  const [, site, path = ''] = SITE_AND_PATH.exec(address) ?? [];
  if (!site || address.endsWith('.git')) return address;
  const dashed = path.indexOf('/-/');
  const repository = dashed >= 0 ? path.slice(0, dashed) : path.replace(PAGE_OF_REPOSITORY, '$1');
  return site.replace(/[?#][^@]*$/, '') + repository;
}

/** Reads a URL that a command was given. */
export function parsePasted(address: string): ParsedUrl {
  return parseUrl(fromBrowser(address.trim()));
}

/** The repository's web page. A port belongs to the page only where the remote itself is on the web. */
export function webPage({ scheme, host, port, components }: ParsedUrl): string {
  const hasOwnPort = isHttp(scheme) && port !== '' && port !== '80' && port !== '443';
  const site = hasOwnPort ? `${scheme === 'http' ? 'http' : 'https'}://${host}:${port}` : `https://${host}`;
  return [site, ...components.slice(1)].join('/');
}
