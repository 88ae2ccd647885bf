import type { Needs } from '../../context/context.js';
import type { RepoRecord } from '../../fleet/record.js';
import type { State } from '../../fleet/state/questions.js';
import { pipe, type Stage, unchanged } from '../../iter/pipe.js';
import { type MatchOptions, match } from './match.js';
import { rank } from './rank.js';
import { inState } from './state.js';

export interface FilterOptions extends MatchOptions {
  states?: readonly State[];
  /** Best first. The first record then leaves only after the last has come. */
  sort?: boolean;
  /** Only so many, best first. */
  best?: number;
}

/** Keeps the records that match, and adds their `score`. The cheap tests run first. */
export function filter(
  context: Needs<
    'cwd' | 'home' | 'signal' | 'report' | 'roots' | 'boundaries' | 'readers' | 'helpers' | 'open'
  >,
  options: FilterOptions = {},
): Stage<RepoRecord> {
  const { states, sort, best } = options;
  const stages: Stage<RepoRecord>[] = [
    match(context, options),
    inState(context, states),
    sort || best !== undefined ? rank({ best }) : unchanged,
  ];
  return (records) => pipe(records, ...stages);
}

export function hasFilter({
  patterns,
  paths,
  not = [],
  tags = [],
  branches = [],
  states = [],
}: FilterOptions): boolean {
  return (
    patterns !== undefined ||
    paths !== undefined ||
    not.length + tags.length + branches.length + states.length > 0
  );
}
