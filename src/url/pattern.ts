import { prepare, single } from 'fuzzysort';
import { getOrCreate } from '../iter/get-or-create.js';
import { Problem } from '../problem.js';
import { fromBrowser } from './browser.js';
import { compileGlob, isGlob } from './glob.js';
import { parseUrl, pathParts } from './parse.js';

/** Scores components from 0 to 1, or gives undefined where they do not match. */
export type Pattern = (components: readonly string[]) => number | undefined;

type PartScorer = (component: string) => number | undefined;

/** No pattern or component is longer in earnest, and the limit bounds the time of a match. */
const LONGEST_TEXT = 1024;
const MOST_REMEMBERED = 256;
const PLAIN = /^[\w.-]*$/;

// fuzzysort would take the words of a query in any order.
const joinWords = (text: string): string => text.replace(/\s/g, '\u0001');
const fold = (text: string): string => text.normalize().toLowerCase();

/** What any fuzzy match of plain text needs, and far quicker to rule out. */
function hasInOrder(text: string, letters: string): boolean {
  let at = -1;
  for (const letter of letters) {
    at = text.indexOf(letter, at + 1);
    if (at < 0) return false;
  }
  return true;
}

function scorerFor(part: string, fuzzy: boolean): PartScorer {
  const folded = fold(part);
  if (isGlob(part)) {
    const matches = compileGlob(part.normalize(), { ignoreCase: true });
    return (component) => (matches(component.normalize()) ? 1 : undefined);
  }
  const query = joinWords(part);
  const isPlain = PLAIN.test(part);
  return (component) => {
    if (component.length < folded.length) return undefined;
    const target = fold(component);
    if (target === folded) return 1;
    if (!fuzzy || part === '.' || part === '..') return undefined;
    if (isPlain && PLAIN.test(component) && !hasInOrder(target, folded)) return undefined;
    // A prepared target stays out of fuzzysort's cache, which has no bound.
    return single(query, prepare(joinWords(component)))?.score;
  };
}

/** Records come in the order of their paths, so a host or an owner is often the one just scored. */
function rememberingRecent(scorer: PartScorer): PartScorer {
  const scores = new Map<string, number | undefined>();
  return (component) => getOrCreate(scores, component, () => scorer(component), MOST_REMEMBERED);
}

function partsOf(text: string): string[] {
  const isUrl = /[:@]/.test(text.replace(/\[[^/]*\]/g, ''));
  if (!isUrl) return pathParts(text);
  const hasGlobMark = /\?[^=]*$/.test(text);
  return parseUrl(hasGlobMark ? text : fromBrowser(text)).components;
}

export function compilePattern(text: string, options: { fuzzy: boolean }): Pattern {
  if (text.length > LONGEST_TEXT) {
    throw new Problem('arguments', `a pattern has ${text.length} characters; the most is ${LONGEST_TEXT}`);
  }
  const atStart = text.startsWith('^');
  const atEnd = text.endsWith('$');
  const fuzzy = options.fuzzy && !atStart && !atEnd;
  const scorers = partsOf(text.replace(/^\^|\$$/g, '')).map((part) =>
    rememberingRecent(scorerFor(part, fuzzy)),
  );
  if (scorers.length === 0) return () => 1;

  function meanAt(components: readonly string[], start: number): number | undefined {
    let sum = 0;
    let place = start;
    for (const scorer of scorers) {
      const component = components[place++] ?? '';
      const score = component.length > LONGEST_TEXT ? undefined : scorer(component);
      if (score === undefined) return undefined;
      sum += score;
    }
    return sum / scorers.length;
  }

  return (components) => {
    const lastStart = components.length - scorers.length;
    if (lastStart < 0 || components.length > LONGEST_TEXT) return undefined;
    let best: number | undefined;
    for (let start = atEnd ? lastStart : 0; start <= (atStart ? 0 : lastStart); start++) {
      const mean = meanAt(components, start);
      if (mean === undefined) continue;
      const distance = Math.min(start, lastStart - start);
      best = Math.max(best ?? 0, (mean + 1) / 2 ** (distance + 1));
    }
    return best;
  };
}
