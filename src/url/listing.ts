// What people pipe in as a list of repositories.
import { isObject } from '../iter/fields.js';
import { parseUrl } from './parse.js';

/** As GitHub, `gh`, GitLab, Gitea and Azure name them, ssh first. */
export const URL_KEYS = [
  'ssh_url',
  'sshUrl',
  'ssh_url_to_repo',
  'clone_url',
  'http_url_to_repo',
  'remoteUrl',
];
/** Where a search or a page of results has its entries. */
const LIST_KEYS = ['items', 'value', 'values', 'data'];
const API_ADDRESS =
  /^https?:\/\/(?:api\.[^/]+\/repos\/|[^/]+\/api\/(?:v\d+\/(?:repos|projects)\/|swagger)|.*\/_apis\/)/;
const HOST = /^(?:[\p{L}\p{N}_][\p{L}\p{N}_.-]*|\[[\da-f:.%\w]+\])$/iu;

const MANIFESTS: readonly [name: string, sign: RegExp][] = [
  ['a vcstool .repos file', /^repositories:/],
  ['a mani.yaml', /^(?:projects|import|tasks|targets|specs|themes):/],
  ['a west.yml', /^manifest:/],
  ['a web page', /^<(?:!doctype html|html)/i],
  ['an XML manifest of repo', /^<(?:\?xml|!--|!DOCTYPE manifest|manifest)/],
  ['a .gitmodules', /^\[submodule\s/],
  ['a git config', /^\[(?:core\]|\w+ ")/],
  ['an .mrconfig', /^\[[^\]]+\]\s*(?:#.*)?$|^checkout\s*=/],
];

const isFilled = (value: unknown): value is string => typeof value === 'string' && value !== '';

/** The URL that an entry of a provider's listing stands for. Bitbucket has them in a list of links. */
export function listedUrl(entry: Record<string, unknown>): string | undefined {
  const links =
    isObject(entry.links) && Array.isArray(entry.links.clone) ? entry.links.clone.filter(isObject) : [];
  const linked = (links.find(({ name }) => name === 'ssh') ?? links[0])?.href;
  return [...URL_KEYS.map((key) => entry[key]), linked].find(isFilled);
}

/** The entries of a page of results. */
export function listedEntries(page: Record<string, unknown>): unknown[] | undefined {
  return LIST_KEYS.map((key) => page[key]).find(Array.isArray);
}

/** Providers call it `url` too, but git cannot clone it. */
export function isApiAddress(url: unknown): boolean {
  return typeof url === 'string' && API_ADDRESS.test(url) && !url.endsWith('.git');
}

/** What a provider says in the place of a listing. */
export function providerErrorIn(answer: unknown): string | undefined {
  if (Array.isArray(answer)) return providerErrorIn(answer[0]);
  if (!isObject(answer)) return isFilled(answer) ? answer : undefined;
  return [answer.message, answer.error_description, answer.error, answer.errors]
    .map(providerErrorIn)
    .find(isFilled);
}

/** The kind of manifest that a line shows the input to be. */
export function manifestOf(line: string): string | undefined {
  return MANIFESTS.find(([, sign]) => sign.test(line))?.[0];
}

/** False for a heading, a row of a table or a line of a config file. */
export function mayBeUrl(text: string): boolean {
  const { kind, host, components } = parseUrl(text);
  if (kind !== 'hosted') return !/\t| {2}/.test(text) || kind === 'helper';
  // The name of a project may have spaces, as on Azure, but then more of the path follows.
  const spaced = /^https?:/.test(text) ? text.replace(/(?<=\/[\w .-]*\w) (?=\w[\w .-]*\/)/g, '') : text;
  const address = spaced.replace(/^(\w+:\/\/)[^/]*@/, '$1').replace(/[?#].*/, '');
  return HOST.test(host) && components.length > 1 && !/[\s"|<>,;]/.test(address) && !/\s/.test(spaced);
}
