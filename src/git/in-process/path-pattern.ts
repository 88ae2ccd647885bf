// One pattern of gitignore(5) or gitattributes(5). Patterns and paths have one character a byte, as git reads them.

import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';

export interface PathPattern {
  onlyFolders: boolean;
  /** `path` is relative to the pattern's file, and ends in `name`. */
  matches: (path: string, name: string) => boolean;
}

/** A regular expression with more could take very long to fail. */
const MOST_STARS = 6;
const TOKEN = /(?<=^|\/)\*{2,}(?:\/|$)|\*+|\[[!^]?\]?[^\]]*\]|\\?[\s\S]/g;
const WILD = /[*?[\\]/;

export function asBytes(text: string): string {
  return /[^ -~]/.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** Git folds ASCII letters only. */
export function folded(text: string): string {
  return /[^ -~]/.test(text)
    ? text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())
    : text.toLowerCase();
}

const literal = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

function bracketSource(token: string, ignoresCase: boolean): string {
  const [, negation, members = ''] = /^\[([!^]?)(.*)\]$/s.exec(token) ?? [];
  if (/^$|[[\\]|-.-|--/s.test(members)) throw new NeedsGit('a pattern has an unusual bracket');
  const source = members.replace(/(.)(?:-(.))?/gs, (_all, from: string, to: string = from) => {
    if (from > to) throw new NeedsGit('a pattern has a backward range');
    const range = `${literal(from)}-${literal(to)}`;
    if (!ignoresCase || to < 'A' || from > 'Z') return range;
    // Git folds a range, but a capital on its own only by chance.
    const isPlain =
      from === to ? members.includes(folded(from)) && !members.includes('-') : from >= 'A' && to <= 'Z';
    if (!isPlain) throw new NeedsGit('a pattern has a capital in a bracket');
    return `${literal(folded(from))}-${literal(folded(to))}`;
  });
  return `(?!/)[${negation && '^'}${source}]`;
}

function compile(glob: string, isAnchored: boolean, ignoresCase: boolean): RegExp {
  if (glob.split(/\*+/).length > MOST_STARS + 1) throw new NeedsGit('a pattern has many stars');
  const source = glob.replace(TOKEN, (token, at: number) => {
    if (token.startsWith('*')) {
      const isWhole = token.startsWith('**') && (at === 0 || glob[at - 1] === '/');
      if (isWhole && token.endsWith('/')) return '(?:.*/)?';
      if (isWhole && at + token.length === glob.length) return '.*';
      // Versions of git differ on `a**/b`.
      if (token.length > 1 && isAnchored) throw new NeedsGit('a pattern has a stray double star');
      return '[^/]*';
    }
    if (token === '?') return '[^/]';
    if (token.length > 2 || token === '[]') return bracketSource(token, ignoresCase);
    if (token === '[' || token === '\\' || (ignoresCase && /^\\[A-Z]/.test(token)))
      throw new NeedsGit('a pattern is unusual');
    return literal(ignoresCase ? folded(token.slice(-1)) : token.slice(-1));
  });
  return new RegExp(`^${source}$`, 's');
}

/** Where it `ignoresCase`, give it folded paths. Most patterns are a name or an ending, and need no regular expression. */
export function pathPattern(text: string, ignoresCase: boolean): PathPattern {
  const onlyFolders = text.endsWith('/');
  const body = onlyFolders ? text.slice(0, -1) : text;
  const isAnchored = body.includes('/');
  const glob = body.startsWith('/') ? body.slice(1) : body;
  const plain = ignoresCase ? folded(glob) : glob;
  let test: (subject: string) => boolean;
  if (!WILD.test(glob)) test = (subject) => subject === plain;
  else {
    const [start = '', end = ''] = [/^[^*?[\\]*/.exec(plain)?.[0], /[^*?[\]\\/]*$/.exec(plain)?.[0]];
    const isEnding = !isAnchored && plain === `*${end}`;
    const expression = once(() => compile(glob, isAnchored, ignoresCase));
    test = (subject) =>
      subject.startsWith(start) && subject.endsWith(end) && (isEnding || expression().test(subject));
  }
  return { onlyFolders, matches: (path, name) => test(isAnchored ? path : name) };
}
