// Converts between a repository's URL and what people copy: a browser's address, a Markdown link, or
// owner/name.

import { isHttp } from './login.js';
import { type ParsedUrl, parseUrl } from './parse.js';

const SITE_AND_PATH = /^(?<site>https?:\/\/[^/]*)(?<path>[^?#]*)/i;
/** On these hosts a repository is always owner/name, so whatever follows is one of its pages. */
const HOST_WITHOUT_SUBGROUPS =
  /^https?:\/\/(?:[^/@]*@)?(?:www\.)?(?:github\.com|codeberg\.org|bitbucket\.org)$/i;
const OWNER_NAME_AND_PAGE = /^(?<repository>\/[^/]+\/[^/]+)(?<page>\/.+)/;
/** On other hosts a repository's path may be longer, so only the usual kinds of page are recognised. */
const KNOWN_PAGE = /^(?<repository>(?:\/[^/]+){2,}?)\/(?:tree|blob|commit|pull|issues)\//;
/** GitLab puts this between a repository and any of its pages. */
const GITLAB_PAGE_MARK = '/-/';
/** `[text](URL)` or `[text](URL "title")`, alone or as an item of a list. */
const MARKDOWN_LINK = /^(?:(?:[-*+]|\d+\.)\s+)?\[[^[\]]*\]\((?<url>[^\s()]*:[^\s()]+)(?:\s+"[^"]*")?\)$/;

/** Reads a URL that a person gave. `defaultHost` is asked only if the text is just `owner/name`. */
export function parsePasted(pasted: string, defaultHost?: () => string | undefined): ParsedUrl {
  const trimmed = pasted.trim();
  const text = MARKDOWN_LINK.exec(trimmed)?.groups?.url ?? trimmed;
  const host = isOwnerAndName(text) ? defaultHost?.() : undefined;
  // The host may be given as `host`, `host/` or `git@host:`.
  const prefix = host?.replace(/(?<!:)\/*$/, '/') ?? '';
  return parseUrl(fromBrowser(prefix + text));
}

/** Whether a URL leaves out its host: it has no scheme or colon, and no dot in its first part. */
export function isOwnerAndName(text: string): boolean {
  return /^[^./\\~:@-][^./:@]*(?:\/[^:]*)?$/.test(text);
}

/** The repository's URL in an address that was copied from a browser. Any other text stays as it is. */
export function fromBrowser(address: string): string {
  const { site, path = '' } = SITE_AND_PATH.exec(address)?.groups ?? {};
  if (!site) return address;

  if (HOST_WITHOUT_SUBGROUPS.test(site)) {
    const { repository, page = '' } = OWNER_NAME_AND_PAGE.exec(path)?.groups ?? {};
    const isThirdPartOfUrl = /^\/[^/]*\.git$/.test(page);
    if (repository && !isThirdPartOfUrl) return site + repository;
  }
  if (address.endsWith('.git')) return address;

  // A `?` or `#` before an `@` is part of a password.
  const siteWithoutQuery = site.replace(/[?#][^@]*$/, '');
  return siteWithoutQuery + withoutPage(path);
}

function withoutPage(path: string): string {
  const mark = path.indexOf(GITLAB_PAGE_MARK);
  if (mark >= 0) return path.slice(0, mark);
  return KNOWN_PAGE.exec(path)?.groups?.repository ?? path;
}

/** The repository's web page. Only the port of an http(s) remote is kept, since an ssh port has no page. */
export function webPage({ scheme, host, port, components }: ParsedUrl): string {
  const path = components.slice(1);
  const hasOwnWebPort = isHttp(scheme) && !['', '80', '443'].includes(port);
  if (!hasOwnWebPort) return [`https://${host}`, ...path].join('/');
  const webScheme = scheme === 'http' ? 'http' : 'https';
  return [`${webScheme}://${host}:${port}`, ...path].join('/');
}
