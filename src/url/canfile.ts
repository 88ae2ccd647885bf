import { Problem } from '../problem.js';
import { applyCanspec } from './canspec.js';
import type { ListLine } from './list-file.js';
import type { ParsedUrl } from './parse.js';
import { compilePattern } from './pattern.js';

export interface CanonRule {
  matches: (url: ParsedUrl) => boolean;
  spec: string;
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

export function parseCanfile(lines: readonly ListLine[], file: string): CanonRule[] {
  return lines.map(({ number, text }) => {
    const [first = '', second, ...excess] = text.split(/\s+/);
    if (excess.length > 0) {
      const advice = 'write CANSPEC or PATTERN CANSPEC, and start a comment with #';
      throw new Problem('configuration', `${file}, line ${number}: more than two words; ${advice}`);
    }
    if (second === undefined) return { spec: first, matches: () => true };
    const pattern = compilePattern(first, { fuzzy: false });
    return { spec: second, matches: (url) => pattern(url.components) !== undefined };
  });
}

/** The URL by the first rule that matches it; with none it stays. */
export function canonicalUrl(url: ParsedUrl, rules: readonly CanonRule[]): string {
  return applyCanspec(url, rules.find((rule) => rule.matches(url))?.spec ?? '$$');
}
