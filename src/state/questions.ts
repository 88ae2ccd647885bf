import type { Needs } from '../context/context.js';
import type { StatusReader } from '../git/status/reader.js';
import { fieldsOf } from '../record/describe.js';
import type { RepoRecord } from '../record/record.js';
import { repositoryOf } from '../record/repository-of.js';
import { examine, hasLosses } from '../unsaved/losses.js';

export type State = 'dirty' | 'clean' | 'synced' | 'unsynced' | 'tarnished' | 'pristine' | 'unsaved';

/** For whether a repository is in all the `states` and, if so, for the fields that it `wants`. It can go to another thread. */
export interface Question {
  path: string | undefined;
  states: readonly State[];
  /** `record` is the status with all that a scan would add. */
  wants: 'nothing' | 'status' | 'record';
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
    holds: async (reader) => !(await reader.isSynced()) || reader.isDirty(),
  },
  { yes: 'unsaved', holds: hasLosses },
];

export async function answer(
  context: Needs<'cwd' | 'readers' | 'open'>,
  { path, states, wants }: Question,
): Promise<RepoRecord | false> {
  const reader = (await context.readers).stateOf(await repositoryOf(context, { path }));
  const isWanted = (state: State | undefined): boolean => state !== undefined && states.includes(state);
  for (const { yes, no, holds } of PAIRS) {
    if ((isWanted(yes) || isWanted(no)) && !isWanted((await holds(reader)) ? yes : no)) return false;
  }
  if (wants === 'nothing') return {};
  const { status } = await examine(reader);
  return wants === 'record' ? Object.assign(fieldsOf(reader.repository), { status }) : { status };
}
