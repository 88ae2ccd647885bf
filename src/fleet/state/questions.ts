import type { Needs } from '../../context/context.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { Status } from '../../git/status/types.js';
import { repositoryOf } from '../repository-of.js';

export type State = 'dirty' | 'clean' | 'synced' | 'unsynced' | 'tarnished' | 'pristine' | 'unsaved';

/** For a repository's status or, with `states`, for whether it is in all of them. It can go to another thread. */
export interface Question {
  path: string | undefined;
  states?: readonly State[];
}

interface Pair {
  yes: State;
  no?: State;
  holds: (reader: StatusReader) => Promise<boolean>;
}

/** The cheaper ones first. */
const PAIRS: readonly Pair[] = [
  { yes: 'synced', no: 'unsynced', holds: (reader) => reader.isSynced() },
  { yes: 'dirty', no: 'clean', holds: (reader) => reader.isDirty() },
  {
    yes: 'tarnished',
    no: 'pristine',
    holds: async (reader) => (await reader.isDirty()) || !(await reader.isSynced()),
  },
  { yes: 'unsaved', holds: (reader) => reader.isUnsaved() },
];

export async function answer(
  context: Needs<'cwd' | 'backend' | 'open'>,
  { path, states }: Question,
): Promise<Status | boolean> {
  const reader = (await context.backend).stateOf(await repositoryOf(context, { path }));
  if (!states) return reader.status();
  const isWanted = (state: State | undefined): boolean => state !== undefined && states.includes(state);
  for (const { yes, no, holds } of PAIRS) {
    if ((isWanted(yes) || isWanted(no)) && !isWanted((await holds(reader)) ? yes : no)) return false;
  }
  return true;
}
