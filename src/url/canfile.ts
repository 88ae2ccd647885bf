// The CANFILE (`~/.ggman`) holds the user's rules for the canonical form of a URL. Each line is `PATTERN
// CANSPEC`, or a CANSPEC for all URLs, and the first line that matches wins. canspec.ts explains the CANSPEC.

import { Problem } from '../problem.js';
import { applyCanspec, KEEP_URL } from './canspec.js';
import type { ListLine } from './list-file.js';
import { type ParsedUrl, parseRemote, parseUrl } from './parse.js';
import { compilePattern } from './pattern.js';

export interface CanonRule {
  matches: (url: ParsedUrl) => boolean;
  spec: string;
  /**
   * Set if the rule makes a relative path. `ggman canon` may print one, but no remote should be set to it.
   */
  whyNoRemote?: Problem;
}

/** By scheme. A URL such as `git@host:path` has none. */
const DEFAULT_PORTS = new Map(
  Object.entries({ '': '22', ssh: '22', http: '80', https: '443', git: '9418', ftp: '21', ftps: '990' }),
);

/**
 * The rule for a user with no CANFILE: ssh as the user `git`. It leaves alone the URLs that it would break:
 * those with a port of their own, with an alias for a host, or with a scheme that belongs to a remote helper.
 */
export const DEFAULT_RULE: CanonRule = {
  spec: 'git@^:$.git',
  matches({ scheme, host, port }) {
    const defaultPort = DEFAULT_PORTS.get(scheme.replace(/^git\+|\+git$/, ''));
    if (defaultPort === undefined || !host.includes('.')) return false;
    return port === '' || port === defaultPort;
  },
};

/** The canonical URL by the first rule that matches. If none does, the URL stays as it is. */
export function canonicalUrl(url: ParsedUrl, rules: readonly CanonRule[]): string {
  const rule = rules.find(({ matches }) => matches(url));
  return applyCanspec(url, rule?.spec ?? KEEP_URL);
}

/** Call this before a canonical URL is written into a remote. */
export function assertRulesMakeUrls(rules: readonly CanonRule[]): void {
  for (const { whyNoRemote } of rules) {
    if (whyNoRemote) throw whyNoRemote;
  }
}

export function parseCanfile(lines: readonly ListLine[], file: string): CanonRule[] {
  return lines.map((line) => parseRule(line, file));
}

function parseRule({ number, text }: ListLine, file: string): CanonRule {
  const problem = (why: string): Problem => new Problem('configuration', `${file}, line ${number}: ${why}`);
  const words = text.split(/\s+/);
  if (words.length > 2) {
    throw problem('more than two words; write CANSPEC or PATTERN CANSPEC, and start a comment with #');
  }
  const spec = words.at(-1) ?? '';
  const patternText = words.length === 2 ? words[0] : undefined;
  const rule: CanonRule = { spec, matches: () => true };

  const output = kindOfOutput(spec);
  if (output !== 'url') {
    const example = `"${spec}" makes ${applyCanspec(parseUrl('example.org/a/b'), spec)} of example.org/a/b`;
    const advice = 'write CANSPEC or PATTERN CANSPEC, as in: github.com https://$.git';
    rule.whyNoRemote = problem(`${example}, which is no URL; ${advice}`);
    if (output === 'garbled') throw rule.whyNoRemote;
  }
  if (patternText !== undefined) {
    const pattern = compilePattern(patternText, { fuzzy: false });
    rule.matches = (url) => pattern(url.components) !== undefined;
  }
  return rule;
}

// Any text is a valid CANSPEC, so a typing mistake shows only in what it makes. Each is tried on a sample URL
// whose components are letters that no rule has, and which therefore show where each component went.
const SAMPLE_HOST = '\u0126';
const SAMPLE_OWNER = '\u00d8';
const SAMPLE_NAME = '\u014a';
const SAMPLE_URL = parseUrl(`https://${SAMPLE_HOST}/${SAMPLE_OWNER}/${SAMPLE_NAME}`);

const SIGNS_OF_A_MISTAKE = [
  // The CANSPEC is in quotes or angle brackets.
  /["'`<>]/,
  // A pattern is joined to its CANSPEC by `=` or `,`.
  /^[^/:]*[=,]/,
  // A scheme lacks its slashes.
  /^(?:https?|ssh):(?!\/\/)/i,
  // The host runs into the text beside it, as when a pattern stands alone on its line.
  new RegExp(`[a-z\\d*?\\]]${SAMPLE_HOST}|${SAMPLE_HOST}[a-z]`, 'i'),
];

function kindOfOutput(spec: string): 'url' | 'relative path' | 'garbled' {
  const output = applyCanspec(SAMPLE_URL, spec);
  if (SIGNS_OF_A_MISTAKE.some((sign) => sign.test(output))) return 'garbled';

  const { kind, host } = parseRemote(output);
  if (kind === 'hosted') {
    const pathRunsIntoHost = new RegExp(`[\\p{L}\\d][${SAMPLE_OWNER}${SAMPLE_NAME}]`, 'u').test(host);
    return host === '' || pathRunsIntoHost ? 'garbled' : 'url';
  }
  const isAbsolute = /^(?:[/~]|file:\/\/)/.test(output);
  return kind === 'local' && !isAbsolute ? 'relative path' : 'url';
}
