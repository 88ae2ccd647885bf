import { filter as keeping } from 'ix/asynciterable/operators/filter';
import type { Needs } from '../../context/context.js';
import { pipe, type Stage, unchanged } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import type { State } from '../../state/questions.js';
import { type MatchOptions, match } from './match.js';
import { rank } from './rank.js';
import { inState } from './state.js';

export interface FilterOptions extends MatchOptions {
  states?: readonly State[];
  /** How the earlier steps went. A record has failed if it has an `error`, or an `exec.code` other than 0. */
  outcome?: 'failed' | 'succeeded';
  /** Best first. The first record then leaves only after the last has come. */
  sort?: boolean;
  /** Only so many, best first. */
  best?: number;
}

function hasFailed({ error, exec }: RepoRecord): boolean {
  return error !== undefined || (exec?.code ?? 0) !== 0;
}

/** Keeps the records that match, and adds their `score`. The cheap tests run first. */
export function filter(
  context: Needs<
    'cwd' | 'home' | 'signal' | 'report' | 'roots' | 'boundaries' | 'readers' | 'helpers' | 'open'
  >,
  options: FilterOptions = {},
): Stage<RepoRecord> {
  const { states, outcome, sort, best } = options;
  const stages: Stage<RepoRecord>[] = [
    match(context, options),
    outcome ? keeping((record: RepoRecord) => hasFailed(record) === (outcome === 'failed')) : unchanged,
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
