// Matches one pattern of gitignore(5) or gitattributes(5).
//
// Git matches bytes, not characters: `?` does not match "é". So patterns and paths here are strings with one
// character for each byte. Most patterns are a plain name or `*.ending`, and are matched by comparing strings.
// The others become a regular expression when a path first gets that far. A pattern on which versions of git
// differ, or that we do not translate, throws `NeedsGit` at that point.
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';

export interface PathPattern {
  /** The pattern ends in a slash. */
  onlyFolders: boolean;
  /** `path` is relative to the folder of the pattern's file, and `name` is its last part. */
  matches: (path: string, name: string) => boolean;
}

interface GlobOptions {
  /** The glob is matched against the whole path, because it has a slash. Otherwise it is matched against the name. */
  isAnchored: boolean;
  ignoresCase: boolean;
}

const BEYOND_PRINTABLE_ASCII = /[^ -~]/;

/** The UTF-8 of a text, with one character for each byte. */
export function asBytes(text: string): string {
  return BEYOND_PRINTABLE_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** Lowers the case of ASCII letters only, as git does. */
export function foldCase(text: string): string {
  if (!BEYOND_PRINTABLE_ASCII.test(text)) return text.toLowerCase();
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** A regular expression with more could take very long to fail. */
const MOST_STARS = 6;
/** `**` as a whole part of the path; other stars; a bracket; or one character, which may be escaped. */
const TOKEN = /(?<=^|\/)\*{2,}(?:\/|$)|\*+|\[[!^]?\]?[^\]]*\]|\\?[\s\S]/g;
const WILDCARD = /[*?[\\]/;
const LITERAL_START = /^[^*?[\\]*/;
const LITERAL_END = /[^*?[\]\\/]*$/;
/** No members, a class such as `[:alpha:]`, an escape, or ranges that run into each other. */
const UNUSUAL_MEMBERS = /^$|[[\\]|-.-|--/s;
/** One member of a bracket: a character, or a range. */
const MEMBER = /(.)(?:-(.))?/gs;

function literalSource(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

function bracketSource(token: string, { ignoresCase }: GlobOptions): string {
  const [, negation, members = ''] = /^\[([!^]?)(.*)\]$/s.exec(token) ?? [];
  if (UNUSUAL_MEMBERS.test(members)) throw new NeedsGit('a pattern has an unusual bracket');

  function rangeSource(from: string, to: string): string {
    if (from > to) throw new NeedsGit('a pattern has a backward range');
    const hasCapitals = from <= 'Z' && to >= 'A';
    if (!ignoresCase || !hasCapitals) return `${literalSource(from)}-${literalSource(to)}`;
    // When it ignores case, git folds a range of capitals, but not a single capital. That one is harmless
    // only beside its small letter, as in `[Dd]ebug`.
    const isRangeOfCapitals = from < to && from >= 'A' && to <= 'Z';
    const isBesideSmallLetter = from === to && members.includes(foldCase(from)) && !members.includes('-');
    if (!isRangeOfCapitals && !isBesideSmallLetter)
      throw new NeedsGit('a pattern has a capital in a bracket');
    return `${literalSource(foldCase(from))}-${literalSource(foldCase(to))}`;
  }

  const ranges = members.replace(MEMBER, (_member, from: string, to: string = from) => rangeSource(from, to));
  // A bracket never matches a slash.
  return `(?!/)[${negation ? '^' : ''}${ranges}]`;
}

function starsSource(token: string, at: number, glob: string, { isAnchored }: GlobOptions): string {
  const startsPart = at === 0 || glob[at - 1] === '/';
  if (token.startsWith('**') && startsPart) {
    if (token.endsWith('/')) return '(?:.*/)?';
    if (at + token.length === glob.length) return '.*';
  }
  // Versions of git differ on `a**/b`.
  if (token.length > 1 && isAnchored) throw new NeedsGit('a pattern has a stray double star');
  return '[^/]*';
}

function toRegExp(glob: string, options: GlobOptions): RegExp {
  const { ignoresCase } = options;
  const stars = glob.match(/\*+/g)?.length ?? 0;
  if (stars > MOST_STARS) throw new NeedsGit('a pattern has many stars');

  const source = glob.replace(TOKEN, (token, at: number) => {
    if (token.startsWith('*')) return starsSource(token, at, glob, options);
    if (token === '?') return '[^/]';
    if (token.startsWith('[') && token.endsWith(']')) return bracketSource(token, options);
    const isUnfinished = token === '[' || token === '\\';
    const isEscapedCapital = ignoresCase && /^\\[A-Z]/.test(token);
    if (isUnfinished || isEscapedCapital) throw new NeedsGit('a pattern is unusual');
    const character = token.slice(-1);
    return literalSource(ignoresCase ? foldCase(character) : character);
  });
  return new RegExp(`^${source}$`, 's');
}

function globTest(glob: string, options: GlobOptions): (subject: string) => boolean {
  const folded = options.ignoresCase ? foldCase(glob) : glob;
  if (!WILDCARD.test(glob)) return (subject) => subject === folded;

  const start = LITERAL_START.exec(folded)?.[0] ?? '';
  const end = LITERAL_END.exec(folded)?.[0] ?? '';
  if (!options.isAnchored && folded === `*${end}`) return (subject) => subject.endsWith(end);

  // The literal start and end rule out nearly all paths, so most expressions are never compiled.
  const expression = once(() => toRegExp(glob, options));
  return (subject) => subject.startsWith(start) && subject.endsWith(end) && expression().test(subject);
}

/** With `ignoresCase`, the caller must pass paths through `foldCase` before it matches them. */
export function pathPattern(text: string, { ignoresCase }: { ignoresCase: boolean }): PathPattern {
  const onlyFolders = text.endsWith('/');
  const body = onlyFolders ? text.slice(0, -1) : text;
  const isAnchored = body.includes('/');
  const glob = body.startsWith('/') ? body.slice(1) : body;
  const test = globTest(glob, { isAnchored, ignoresCase });
  return { onlyFolders, matches: (path, name) => test(isAnchored ? path : name) };
}
