// Recognises what people pipe in as a list of repositories: the JSON of a hosting provider, a list of URLs,
// or by mistake the manifest of another tool.

import { isObject } from '../iter/fields.js';
import { parseUrl } from './parse.js';

/**
 * The fields in which GitHub, `gh`, GitLab, Gitea and Azure give a URL to clone. Those for ssh come first.
 */
export const URL_KEYS = [
  'ssh_url',
  'sshUrl',
  'ssh_url_to_repo',
  'clone_url',
  'http_url_to_repo',
  'remoteUrl',
];

/** The fields in which a search or a page of results has its entries. */
const LIST_KEYS = ['items', 'value', 'values', 'data'];

const API_ADDRESSES = [
  // GitHub
  /^https?:\/\/api\.[^/]+\/repos\//,
  // GitHub Enterprise, GitLab and Gitea
  /^https?:\/\/[^/]+\/api\/(?:v\d+\/(?:repos|projects)\/|swagger)/,
  // Azure
  /^https?:\/\/.*\/_apis\//,
];

/** The first entry that matches a line names the kind of file. */
const MANIFESTS = [
  { name: 'a vcstool .repos file', typicalLine: /^repositories:/ },
  { name: 'a mani.yaml', typicalLine: /^(?:projects|import|tasks|targets|specs|themes):/ },
  { name: 'a west.yml', typicalLine: /^manifest:/ },
  { name: 'a web page', typicalLine: /^<(?:!doctype html|html)/i },
  { name: 'an XML manifest of repo', typicalLine: /^<(?:\?xml|!--|!DOCTYPE manifest|manifest)/ },
  { name: 'a .gitmodules', typicalLine: /^\[submodule\s/ },
  { name: 'a git config', typicalLine: /^\[(?:core\]|\w+ ")/ },
  { name: 'an .mrconfig', typicalLine: /^\[[^\]]+\]\s*(?:#.*)?$|^checkout\s*=/ },
];

/** A host's name, or an IPv6 address in brackets. */
const HOST = /^(?:[\p{L}\p{N}_][\p{L}\p{N}_.-]*|\[[\w.%]*:[\w:.%]*\])$/u;
/** A space inside a part of the path that is not the last one, as in the name of a project on Azure. */
const SPACE_IN_PROJECT_NAME = /(?<=\/[\w .-]*\w) (?=\w[\w .-]*\/)/g;

function isNonEmptyString(value: unknown): value is string {
  return typeof value === 'string' && value !== '';
}

/** The URL to clone for one entry of a provider's listing. */
export function listedUrl(entry: Record<string, unknown>): string | undefined {
  const urls = [...URL_KEYS.map((key) => entry[key]), bitbucketUrl(entry)];
  return urls.find(isNonEmptyString);
}

/** Bitbucket has `links: {clone: [{name, href}]}`. */
function bitbucketUrl({ links }: Record<string, unknown>): unknown {
  if (!isObject(links) || !Array.isArray(links.clone)) return undefined;
  const cloneLinks = links.clone.filter(isObject);
  const link = cloneLinks.find(({ name }) => name === 'ssh') ?? cloneLinks[0];
  return link?.href;
}

/** The entries of a page of results. */
export function listedEntries(page: Record<string, unknown>): unknown[] | undefined {
  return LIST_KEYS.map((key) => page[key]).find(Array.isArray);
}

/** Providers put the address of their API in `url`, but git cannot clone that. */
export function isApiAddress(url: unknown): boolean {
  if (typeof url !== 'string' || url.endsWith('.git')) return false;
  return API_ADDRESSES.some((address) => address.test(url));
}

/** The error message that a provider has sent instead of a listing, such as "Bad credentials". */
export function providerErrorIn(answer: unknown): string | undefined {
  if (isNonEmptyString(answer)) return answer;
  if (Array.isArray(answer)) return providerErrorIn(answer[0]);
  if (!isObject(answer)) return undefined;
  const fields = [answer.message, answer.error_description, answer.error, answer.errors];
  return fields.map(providerErrorIn).find(isNonEmptyString);
}

/** The kind of manifest that this line is typical of, as words for a message. */
export function manifestOf(line: string): string | undefined {
  return MANIFESTS.find(({ typicalLine }) => typicalLine.test(line))?.name;
}

/** `parseUrl` accepts any text. This rules out a heading, a row of a table or a line of a config file. */
export function mayBeUrl(text: string): boolean {
  const { kind, host, components } = parseUrl(text);
  if (kind === 'helper') return true;
  // A path may have a space in it, but a tab or two spaces separate the columns of a table.
  if (kind === 'local') return !/\t| {2}/.test(text);
  if (!HOST.test(host) || components.length < 2) return false;

  const withoutSpaces = /^https?:/.test(text) ? text.replace(SPACE_IN_PROJECT_NAME, '') : text;
  if (/\s/.test(withoutSpaces)) return false;
  // A password or a query may hold any punctuation.
  const hostAndPath = withoutSpaces.replace(/^(\w+:\/\/)[^/]*@/, '$1').replace(/[?#].*/, '');
  return !/["|<>,;]|\]\(/.test(hostAndPath);
}
