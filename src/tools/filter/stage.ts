// gg-filter, and the filters of every ggman command. `filter` chains smaller stages, the cheap ones first:
// `match` looks only at the record, `inState` reads the repository, and `rank` sorts by score.
import { filter as keepIf } from 'ix/asynciterable/operators/filter';
import type { Needs } from '../../context/context.js';
import { pipe, type Stage } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import type { State } from '../../state/questions.js';
import { type MatchOptions, match } from './match.js';
import { rank } from './rank.js';
import { Candidate, patternSelector } from './selectors.js';
import { inState } from './state.js';

// ggman chains the smaller stages in an order of its own.
export { foldersNamedBy } from './selectors.js';
export { inState, match, rank };

export interface FilterOptions extends MatchOptions {
  /** A repository must be in all of these states. Two opposite ones, such as dirty and clean, cancel out. */
  states?: readonly State[];
  /** How the earlier steps went. A record has failed if it has an `error`, or an `exec.code` other than 0. */
  outcome?: 'failed' | 'succeeded';
  /** Best match first. The first record then leaves only after the last has come. */
  sort?: boolean;
  /** Keep only this many records, best match first. */
  best?: number;
}

function outcomeOf({ error, exec }: RepoRecord): FilterOptions['outcome'] {
  const hasFailed = error !== undefined || (exec?.code ?? 0) !== 0;
  return hasFailed ? 'failed' : 'succeeded';
}

/** Keeps the records that match, and adds their `score`. */
export function filter(
  context: Needs<
    'cwd' | 'home' | 'signal' | 'report' | 'roots' | 'boundaries' | 'readers' | 'helpers' | 'open'
  >,
  options: FilterOptions = {},
): Stage<RepoRecord> {
  const { states, outcome, sort, best } = options;
  const stages: Stage<RepoRecord>[] = [match(context, options)];
  if (outcome) stages.push(keepIf((record: RepoRecord) => outcomeOf(record) === outcome));
  stages.push(inState(context, states));
  if (sort || best !== undefined) stages.push(rank({ best }));
  return (records) => pipe(records, ...stages);
}

/** Compiles one pattern into a test for records, for a caller that does not have its records as a stream. */
export function patternTest(
  context: Needs<'cwd' | 'home' | 'roots'>,
  pattern: string,
): (record: RepoRecord) => boolean {
  const selector = patternSelector(context, pattern, { fuzzy: true });
  return (record) => selector.score(new Candidate(record)) !== undefined;
}

/** True if the options may leave out a repository. */
export function hasFilter(options: FilterOptions): boolean {
  const { patterns, paths, not = [], tags = [], branches = [], states = [] } = options;
  if (patterns !== undefined || paths !== undefined) return true;
  return [not, tags, branches, states].some((list) => list.length > 0);
}
