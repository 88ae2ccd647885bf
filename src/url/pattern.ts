// The patterns by which users choose repositories, such as `wrld`, `hello/w*` or `^example.org`.
//
// A pattern is split into parts as a URL is split into components. It matches a list of components if its
// parts match neighbouring components, one each. A part is a glob, or else matches an equal component or,
// fuzzily, one that has its letters in order. docs/urls.md has the rules and the formula for the score.
import { prepare, single } from 'fuzzysort';
import { getOrCreate } from '../iter/get-or-create.js';
import { Problem } from '../problem.js';
import { fromBrowser } from './browser.js';
import { compileGlob, isGlob } from './glob.js';
import { parseUrl, pathParts } from './parse.js';

/** Scores a list of components from 0 to 1, or gives undefined if it does not match. */
export type Pattern = (components: readonly string[]) => number | undefined;

/** Scores one component against one part of a pattern, in the same way. */
type PartScorer = (component: string) => number | undefined;

/** No real pattern or component is longer. The limit bounds the time that a match can take. */
const MAX_LENGTH = 1024;
const MAX_CACHED_SCORES = 256;
const PLAIN_ASCII = /^[\w.-]*$/;
const ANCHORS = /^\^|\$$/g;

function foldCase(text: string): string {
  return text.normalize().toLowerCase();
}

/** Hides spaces from fuzzysort, which would match the words of a query in any order. */
function asOneWord(text: string): string {
  return text.replace(/\s/g, '\u0001');
}

function hasLettersInOrder(text: string, letters: string): boolean {
  let position = -1;
  for (const letter of letters) {
    position = text.indexOf(letter, position + 1);
    if (position < 0) return false;
  }
  return true;
}

function globScorer(glob: string): PartScorer {
  const matches = compileGlob(glob.normalize(), { ignoreCase: true });
  return (component) => (matches(component.normalize()) ? 1 : undefined);
}

function equalityScorer(part: string): PartScorer {
  const foldedPart = foldCase(part);
  return (component) => (foldCase(component) === foldedPart ? 1 : undefined);
}

function fuzzyScorer(part: string): PartScorer {
  const foldedPart = foldCase(part);
  const query = asOneWord(part);
  const isPlainPart = PLAIN_ASCII.test(part);
  return (component) => {
    if (component.length < foldedPart.length) return undefined;
    const foldedComponent = foldCase(component);
    if (foldedComponent === foldedPart) return 1;
    // This rules out most components far sooner than fuzzysort. It knows nothing of accents, hence ASCII only.
    const isPlain = isPlainPart && PLAIN_ASCII.test(component);
    if (isPlain && !hasLettersInOrder(foldedComponent, foldedPart)) return undefined;
    // A prepared target stays out of fuzzysort's own cache, which grows without limit.
    return single(query, prepare(asOneWord(component)))?.score;
  };
}

function scorerFor(part: string, { fuzzy }: { fuzzy: boolean }): PartScorer {
  if (isGlob(part)) return globScorer(part);
  // A dot would fuzzily match every host name.
  const isDots = part === '.' || part === '..';
  return fuzzy && !isDots ? fuzzyScorer(part) : equalityScorer(part);
}

/** Records come in the order of their paths, so the same host and owner are scored again and again. */
function withCache(scorer: PartScorer): PartScorer {
  const scores = new Map<string, number | undefined>();
  return (component) => getOrCreate(scores, component, () => scorer(component), MAX_CACHED_SCORES);
}

function splitIntoParts(pattern: string): string[] {
  // A colon in brackets, as in `[[:digit:]]`, does not make a URL.
  const withoutBrackets = pattern.replace(/\[[^/]*\]/g, '');
  const isUrl = /[:@]/.test(withoutBrackets);
  if (!isUrl) return pathParts(pattern);
  // A `?` starts the query of a browser's address if a `=` follows. Otherwise it is a glob.
  const hasGlobMark = /\?[^=]*$/.test(pattern);
  return parseUrl(hasGlobMark ? pattern : fromBrowser(pattern)).components;
}

/** The mean score of the parts on the components from `start` on, or undefined unless all parts match. */
function meanScoreAt(
  scorers: readonly PartScorer[],
  components: readonly string[],
  start: number,
): number | undefined {
  let sum = 0;
  let index = start;
  for (const scorer of scorers) {
    const component = components[index] ?? '';
    const score = component.length > MAX_LENGTH ? undefined : scorer(component);
    if (score === undefined) return undefined;
    sum += score;
    index++;
  }
  return sum / scorers.length;
}

function assertNotTooLong(pattern: string): void {
  if (pattern.length <= MAX_LENGTH) return;
  throw new Problem('arguments', `a pattern has ${pattern.length} characters; the most is ${MAX_LENGTH}`);
}

/** Compiles a pattern for the components of a URL. A pattern with `^` or `$` is never fuzzy. */
export function compilePattern(text: string, options: { fuzzy: boolean }): Pattern {
  assertNotTooLong(text);
  const isAnchoredAtStart = text.startsWith('^');
  const isAnchoredAtEnd = text.endsWith('$');
  const fuzzy = options.fuzzy && !isAnchoredAtStart && !isAnchoredAtEnd;
  const parts = splitIntoParts(text.replace(ANCHORS, ''));
  if (parts.length === 0) return () => 1;
  const scorers = parts.map((part) => withCache(scorerFor(part, { fuzzy })));

  return (components) => {
    const spare = components.length - scorers.length;
    if (spare < 0 || components.length > MAX_LENGTH) return undefined;
    const firstStart = isAnchoredAtEnd ? spare : 0;
    const lastStart = isAnchoredAtStart ? 0 : spare;
    let best: number | undefined;
    for (let start = firstStart; start <= lastStart; start++) {
      const mean = meanScoreAt(scorers, components, start);
      if (mean === undefined) continue;
      // Each component between the match and the nearer end halves the score.
      const distance = Math.min(start, spare - start);
      best = Math.max(best ?? 0, (mean + 1) / 2 ** (distance + 1));
    }
    return best;
  };
}

/**
 * Compiles a pattern into a test for whether it spells out a whole relative path, such as `work/api`.
 * That is never fuzzy. Globs count only in a pattern with a slash, so that `a*` still goes by remotes alone.
 */
export function compilePathPattern(text: string): (path: string) => boolean {
  assertNotTooLong(text);
  // A shell's completion ends the name of a folder with a slash.
  const pattern = text.replace(ANCHORS, '').replace(/\/$/, '');
  // A folder's name may itself hold `[`, `^` or `$`, and must still match when it is typed back.
  const spellings = [foldCase(text), foldCase(pattern)];
  const hasSlash = pattern.includes('/');
  const hasGlobs = hasSlash && isGlob(pattern);
  const scorers = hasGlobs ? pattern.split('/').map((part) => scorerFor(part, { fuzzy: false })) : undefined;

  return (path) => {
    // This settles the usual case of a one-word pattern, without the cost of folding every path.
    if (path.includes('/') !== hasSlash) return false;
    if (spellings.includes(foldCase(path))) return true;
    if (!scorers) return false;
    const folders = path.split('/');
    return folders.length === scorers.length && meanScoreAt(scorers, folders, 0) !== undefined;
  };
}

/** The score of the name that matches best, or undefined if none matches. */
export function bestScore(pattern: Pattern, names: readonly (readonly string[])[]): number | undefined {
  let best: number | undefined;
  for (const name of names) {
    const score = pattern(name);
    if (score !== undefined) best = Math.max(best ?? 0, score);
  }
  return best;
}
