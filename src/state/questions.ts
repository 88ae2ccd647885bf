// What can be asked about the state of one repository, and how it is answered. Questions and answers are
// plain data, so that they can pass between threads.
import type { Needs } from '../context/context.js';
import type { StatusReader } from '../git/status/reader.js';
import { fieldsOf } from '../record/describe.js';
import type { RepoRecord } from '../record/record.js';
import { repositoryOf } from '../record/repository-of.js';
import { examine, hasLosses } from '../unsaved/losses.js';

/** The states that filters ask for. `tarnished` is dirty or unsynced, and `pristine` is neither. */
export type State = 'dirty' | 'clean' | 'synced' | 'unsynced' | 'tarnished' | 'pristine' | 'unsaved';

export interface Question {
  path: string | undefined;
  /** The repository must be in all of these. Two opposite states, such as dirty and clean, cancel out. */
  states: readonly State[];
  /** The fields to answer with: none, `status`, or for `record` also all that a scan adds. */
  wants: 'nothing' | 'status' | 'record';
}

/** The wanted fields, or false if the repository is not in all the states. */
export type Answer = RepoRecord | false;

interface StateTest {
  test: (reader: StatusReader) => Promise<boolean>;
  ifTrue: State;
  ifFalse?: State;
}

async function isTarnished(reader: StatusReader): Promise<boolean> {
  const isSynced = await reader.isSynced();
  return !isSynced || reader.isDirty();
}

/** The cheaper tests come first, since the first that fails spares the others. */
const STATE_TESTS: readonly StateTest[] = [
  { test: (reader) => reader.isSynced(), ifTrue: 'synced', ifFalse: 'unsynced' },
  { test: (reader) => reader.isDirty(), ifTrue: 'dirty', ifFalse: 'clean' },
  { test: isTarnished, ifTrue: 'tarnished', ifFalse: 'pristine' },
  { test: hasLosses, ifTrue: 'unsaved' },
];

/** Throws if the repository cannot be read. */
export async function answer(
  context: Needs<'cwd' | 'readers' | 'open'>,
  { path, states, wants }: Question,
): Promise<Answer> {
  const { stateOf } = await context.readers;
  const repository = await repositoryOf(context, { path });
  const reader = stateOf(repository);

  const isWanted = (state: State | undefined): boolean => state !== undefined && states.includes(state);
  for (const { test, ifTrue, ifFalse } of STATE_TESTS) {
    if (!isWanted(ifTrue) && !isWanted(ifFalse)) continue;
    const actualState = (await test(reader)) ? ifTrue : ifFalse;
    if (!isWanted(actualState)) return false;
  }

  if (wants === 'nothing') return {};
  const { status } = await examine(reader);
  const fields = wants === 'record' ? fieldsOf(repository) : {};
  fields.status = status;
  return fields;
}
