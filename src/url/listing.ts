// What people pipe in as a list of repositories.
import { parseUrl } from './parse.js';

/** As GitHub's and GitLab's APIs and `gh` name them, ssh first. */
const URL_KEYS = ['ssh_url', 'sshUrl', 'ssh_url_to_repo', 'clone_url', 'http_url_to_repo'];
const HOST = /^(?:[\p{L}\p{N}_][\p{L}\p{N}_.-]*|\[[\da-f:.%\w]+\])$/iu;

const MANIFESTS: readonly [name: string, sign: RegExp][] = [
  ['a vcstool .repos file', /^repositories:/],
  ['a mani.yaml', /^(?:projects|import|tasks|targets|specs|themes):/],
  ['an .mrconfig', /^\[[^\]]+\]\s*(?:#.*)?$|^checkout\s*=/],
];

/** The URL that an entry of a provider's listing stands for. */
export function listedUrl(entry: Record<string, unknown>): string | undefined {
  return URL_KEYS.map((key) => entry[key]).find(
    (url): url is string => typeof url === 'string' && url !== '',
  );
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
