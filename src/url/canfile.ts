import { Problem } from '../problem.js';
import { applyCanspec } from './canspec.js';
import type { ListLine } from './list-file.js';
import { type ParsedUrl, parseRemote, parseUrl } from './parse.js';
import { compilePattern } from './pattern.js';

export interface CanonRule {
  matches: (url: ParsedUrl) => boolean;
  spec: string;
  /** Set where it makes a relative path, which `canon` may print, but no remote should get. */
  whyNoRemote?: Problem;
}

const DEFAULT_PORTS = new Map(
  Object.entries({ '': '22', ssh: '22', http: '80', https: '443', git: '9418', ftp: '21', ftps: '990' }),
);

/**
 * The rule without a CANFILE. It spares what it would break: another port, an ssh or git alias, and a
 * scheme that belongs to a remote helper.
 */
export const DEFAULT_RULE: CanonRule = {
  spec: 'git@^:$.git',
  matches({ scheme, host, port }) {
    const usualPort = DEFAULT_PORTS.get(scheme.replace(/^git\+|\+git$/, ''));
    return host.includes('.') && usualPort !== undefined && (port === '' || port === usualPort);
  },
};

/** No rule has these letters, so they show where each component went. */
const SAMPLE = parseUrl('https://\u0126/\u00d8/\u014a');
/** Quotes, a pattern that is joined to its CANSPEC, a scheme without its slashes, or a host that runs into the text beside it. */
const GARBLED = /["'`<>]|^[^/:]*[=,]|^(?:https?|ssh):(?!\/\/)|[a-z\d*?\]]\u0126|\u0126[a-z]/i;

function yieldOf(spec: string): 'url' | 'relative path' | 'nothing' {
  const text = applyCanspec(SAMPLE, spec);
  const { kind, host } = parseRemote(text);
  if (GARBLED.test(text) || (kind === 'hosted' && /^$|[\p{L}\d][\u00d8\u014a]/u.test(host))) return 'nothing';
  return kind === 'local' && !/^(?:[/~]|file:\/\/)/.test(text) ? 'relative path' : 'url';
}

export function parseCanfile(lines: readonly ListLine[], file: string): CanonRule[] {
  return lines.map(({ number, text }) => {
    const refusal = (why: string): Problem => new Problem('configuration', `${file}, line ${number}: ${why}`);
    const [first = '', second, ...excess] = text.split(/\s+/);
    if (excess.length > 0)
      throw refusal('more than two words; write CANSPEC or PATTERN CANSPEC, and start a comment with #');
    const spec = second ?? first;
    const result = yieldOf(spec);
    const example = `"${spec}" makes ${applyCanspec(parseUrl('example.org/a/b'), spec)} of example.org/a/b`;
    const advice = 'write CANSPEC or PATTERN CANSPEC, as in: github.com https://$.git';
    const whyNoRemote = result === 'url' ? undefined : refusal(`${example}, which is no URL; ${advice}`);
    if (result === 'nothing') throw whyNoRemote;
    if (second === undefined) return { spec, whyNoRemote, matches: () => true };
    const pattern = compilePattern(first, { fuzzy: false });
    return { spec, whyNoRemote, matches: (url) => pattern(url.components) !== undefined };
  });
}

/** Call it before a canonical URL is written into a remote. */
export function assertYieldUrls(rules: readonly CanonRule[]): void {
  for (const { whyNoRemote } of rules) if (whyNoRemote) throw whyNoRemote;
}

/** The URL by the first rule that matches it; with none it stays. */
export function canonicalUrl(url: ParsedUrl, rules: readonly CanonRule[]): string {
  return applyCanspec(url, rules.find((rule) => rule.matches(url))?.spec ?? '$$');
}
