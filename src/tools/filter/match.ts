import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { enclosingLayout } from '../../git/disk/layout.js';
import type { Stage } from '../../iter/pipe.js';
import { scanStarts } from '../../placement/locate.js';
import { recordAt } from '../../placement/record-for.js';
import { type RepoRecord, withFields } from '../../record/record.js';
import { namesOf } from '../../record/record-names.js';
import { compileGlob } from '../../url/glob.js';
import { compilePattern } from '../../url/pattern.js';
import { type Sieve, Surprises } from './surprises.js';

export interface MatchOptions {
  /** Patterns and paths are ORed. With neither given, all records match; with an empty list, none. */
  patterns?: readonly string[];
  /** Folders: the repositories in them, or the one around them. */
  paths?: readonly string[];
  /** Patterns that rule a record out. They are never fuzzy. */
  not?: readonly string[];
  exact?: boolean;
  /** A record must have all of them. */
  tags?: readonly string[];
  /** Globs, of which the current branch must match one. */
  branches?: readonly string[];
  /** Is told where nothing matches, and where `not` leaves in a folder that it names. */
  onSurprise?: (message: string) => void;
  /** The caller is asking whether anything matches, so that is no surprise. */
  expectsNone?: boolean;
}

type Scorer = (record: RepoRecord, names: () => string[][]) => number | undefined;

function best(scores: readonly (number | undefined)[]): number | undefined {
  let highest: number | undefined;
  for (const score of scores)
    if (score !== undefined && !(highest !== undefined && highest >= score)) highest = score;
  return highest;
}

function patternScorer(context: Needs<'cwd' | 'home' | 'roots'>, text: string, fuzzy: boolean): Scorer {
  const named = recordAt(context, text)?.path;
  if (named !== undefined) return ({ path }) => (path === named ? 1 : undefined);
  const pattern = compilePattern(text, { fuzzy });
  return (_record, names) => best(names().map(pattern));
}

function pathScorers(context: Needs<'cwd' | 'home' | 'roots' | 'boundaries'>, dir: string): Scorer[] {
  return scanStarts(context, [dir]).map(({ real, foundAt }) => {
    const around = enclosingLayout(real, context.boundaries)?.path;
    return ({ path = '', link = '' }) =>
      path === around || isInside(path, real) || isInside(link, foundAt) || isInside(link, real)
        ? 1
        : undefined;
  });
}

/** Keeps the records that match, with their score. It reads no repository. */
export function match<T extends RepoRecord>(
  context: Needs<'cwd' | 'home' | 'roots' | 'boundaries'>,
  options: MatchOptions,
): Stage<T> {
  const { patterns, paths, not = [], tags = [], branches = [], exact = false, onSurprise } = options;
  const wanted = (patterns ?? paths) && [
    ...(patterns ?? []).map((text) => patternScorer(context, text, !exact)),
    ...(paths ?? []).flatMap((dir) => pathScorers(context, dir)),
  ];
  const unwanted = not.filter(Boolean).map((text) => patternScorer(context, text, false));
  const branchTests = branches.map((glob) => compileGlob(glob, { ignoreCase: false }));

  /** The record's score, or the first filter that it does not pass. */
  function judge(record: RepoRecord): number | Sieve {
    if (!tags.every((tag) => record.tags?.includes(tag))) return 'tags';
    if (branches.length > 0 && !branchTests.some((matches) => record.branch && matches(record.branch)))
      return 'branches';
    let known: string[][] | undefined;
    const names = (): string[][] => {
      known ??= namesOf(record);
      return known;
    };
    const score = wanted ? best(wanted.map((scorer) => scorer(record, names))) : (record.score ?? 1);
    if (score === undefined) return 'patterns';
    return unwanted.some((scorer) => scorer(record, names) !== undefined) ? 'not' : score;
  }

  return async function* (records) {
    const surprises = onSurprise && new Surprises(context, options, onSurprise);
    for await (const record of records) {
      const verdict = judge(record);
      if (typeof verdict === 'number') {
        surprises?.kept(record);
        yield withFields(record, { score: verdict });
      } else surprises?.dropped(record, verdict);
    }
    surprises?.end();
  };
}

/** The folders that a scan must take in for the options' paths to be found outside the root too. */
export function foldersNamedBy(
  context: Needs<'cwd' | 'home' | 'roots' | 'boundaries'>,
  { patterns = [], paths = [] }: MatchOptions,
): string[] {
  const around = (dir: string): string[] =>
    scanStarts(context, [dir]).map(({ real, foundAt }) => {
      const top = enclosingLayout(real, context.boundaries)?.path;
      return top === undefined || top === real ? foundAt : top;
    });
  const named = patterns.flatMap((text) => recordAt(context, text) ?? []);
  return [...named.map(({ link, path }) => link ?? path), ...paths.flatMap(around)];
}
