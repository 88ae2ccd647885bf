import ignore, { type Ignore } from 'ignore';
import { Unproved } from '../disk/unproved.js';

/** Clones share most of their ignore files. The bound is there because each also remembers its answers. */
const MOST_REMEMBERED = 64;
const MOST_STARS = 5;

// The part of gitignore(5) on which the `ignore` package is known to agree with git.
const PLAIN_BRACKET = /\[(?:[a-z]-[a-z]|[A-Z]-[A-Z]|\d-\d|[\w.])+\]/g;
const PLAIN_ESCAPE = /^\\[#!]|\\#/g;
const WHOLE_DOUBLE_STAR = /(?<=^|\/)\*\*(?=\/[^*/]|$)/g;
const UNUSUAL = /[[\]\\\p{Cc}\uFEFF\uFFFD]|\*\*|\/\/|^[ /]*$|^\s|\s$|\s\//u;

function isPlain(rule: string): boolean {
  const body = rule.replace(/^!/, '');
  const hasBackwardRange = [...body.matchAll(/\[[^\]]*\]/g)].some(([bracket]) =>
    [...bracket.matchAll(/(.)-(.)/g)].some(([, from = '', to = '']) => from > to),
  );
  const rest = body.replace(PLAIN_BRACKET, 'x').replace(PLAIN_ESCAPE, 'x').replace(WHOLE_DOUBLE_STAR, 'x');
  return (
    !hasBackwardRange &&
    !UNUSUAL.test(rest) &&
    !/^\/?\*\*$/.test(body) &&
    body.split(/\*+/).length <= MOST_STARS + 1
  );
}

interface RuleSet {
  matcher: Ignore;
  /** `?` and `[…]` take one byte in git, but one character here. */
  countsCharacters: boolean;
}

const remembered = new Map<string, RuleSet | undefined>();

function compile(text: string): RuleSet | undefined {
  if (remembered.has(text)) return remembered.get(text);
  const rules = text
    .split(/\r?\n/)
    .map((line) => line.replace(/(?<![\\ ]) +$/, ''))
    .filter((line) => line !== '' && !line.startsWith('#'));
  if (!rules.every(isPlain)) throw new Unproved('it has an unusual ignore rule');
  const matcher = ignore({ ignorecase: false, allowRelativePaths: true }).add(rules);
  const set =
    rules.length > 0 ? { matcher, countsCharacters: rules.some((rule) => /[?[]/.test(rule)) } : undefined;
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  remembered.set(text, set);
  return set;
}

/** One ignore file, over the weaker ones before it. Its text is read when a path first needs it. */
export class IgnoreRules {
  readonly #read: () => string;
  readonly #folder: string;
  readonly #weaker: IgnoreRules | undefined;
  #compiled: { set: RuleSet | undefined } | undefined;

  /** `folder` is empty or ends in a slash. */
  constructor(read: () => string, folder: string, weaker?: IgnoreRules) {
    this.#read = read;
    this.#folder = folder;
    this.#weaker = weaker;
  }

  /** For a path whose folder is not ignored. The path of a folder ends in a slash. */
  ignores(path: string): boolean {
    this.#compiled ??= { set: compile(this.#read()) };
    const { set } = this.#compiled;
    if (set) {
      const below = path.slice(this.#folder.length);
      if (/[^ -~]/.test(below) && (set.countsCharacters || /[\p{Cc}\u2028\u2029]/u.test(below))) {
        throw new Unproved('an ignore rule meets an unusual name');
      }
      // A stronger file has let the folder back in, but the package would still rule on all that is in it.
      const parent = below.slice(0, below.lastIndexOf('/', below.length - 2) + 1);
      if (parent && set.matcher.ignores(parent)) throw new Unproved('its ignore files overrule each other');
      const { ignored, unignored } = set.matcher.test(below);
      if (ignored || unignored) return ignored;
    }
    return this.#weaker?.ignores(path) ?? false;
  }
}
