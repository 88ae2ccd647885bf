import type { Context } from '../../context/context.js';
import type { StatusReader } from '../../git/status/reader.js';
import { type Stage, unchanged } from '../../iter/pipe.js';
import { messageOf } from '../../problem.js';
import { nameOf, type RepoRecord } from '../record.js';
import { repositoryOf } from '../repository-of.js';
import { inspecting } from '../status.js';

export type State = 'dirty' | 'clean' | 'synced' | 'unsynced' | 'tarnished' | 'pristine' | 'unsaved';

interface Question {
  yes: State;
  no?: State;
  ask: (reader: StatusReader) => Promise<boolean>;
}

/** The cheaper ones first. */
const QUESTIONS: readonly Question[] = [
  { yes: 'synced', no: 'unsynced', ask: (reader) => reader.isSynced() },
  { yes: 'dirty', no: 'clean', ask: (reader) => reader.isDirty() },
  {
    yes: 'tarnished',
    no: 'pristine',
    ask: async (reader) => (await reader.isDirty()) || !(await reader.isSynced()),
  },
  { yes: 'unsaved', ask: (reader) => reader.isUnsaved() },
];

/** Keeps the repositories that are in all the states; both of a pair means either. */
export function inState<T extends RepoRecord>(context: Context, states: readonly State[] = []): Stage<T> {
  const isAsked = (state: State | undefined): boolean => state !== undefined && states.includes(state);
  const questions = QUESTIONS.filter(({ yes, no }) => isAsked(yes) || isAsked(no));
  if (questions.length === 0) return unchanged;

  // A `status` in the record may be old, so the repository is always read.
  async function keep(record: T): Promise<T | undefined> {
    try {
      const reader = (await context.backend).stateOf(await repositoryOf(context, record));
      for (const { yes, no, ask } of questions)
        if (!isAsked((await ask(reader)) ? yes : no)) return undefined;
      return record;
    } catch (error) {
      context.report.fail(`${nameOf(record)}: cannot read its state: ${messageOf(error)}`);
      return undefined;
    }
  }

  return async function* (records) {
    for await (const record of inspecting(context, keep)(records)) if (record) yield record;
  };
}
