import { availableParallelism } from 'node:os';
import type { Needs } from '../../context/context.js';
import type { Status } from '../../git/status/types.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import type { RepoRecord } from '../record.js';
import { answer, type Question, type State } from './questions.js';

/** Results wait for their turn, so that one repository that needs git does not hold up those that do not. */
const BACKLOG = 256;

async function ask(
  context: Needs<'cwd' | 'backend' | 'helpers' | 'open'>,
  question: Question,
): Promise<unknown> {
  // Reads in process never wait, and would keep the answers of git and the helpers from being taken in.
  await new Promise((resolve) => setImmediate(resolve));
  return (await context.helpers.offer(question)) ?? answer(context, question);
}

/** False for a repository that is not in all the states. */
export function statusOf(
  context: Needs<'cwd' | 'backend' | 'helpers' | 'open'>,
  { path }: RepoRecord,
  states: readonly State[],
): Promise<Status | false> {
  return ask(context, { path, states, wantsStatus: true }) as Promise<Status | false>;
}

/** Both states of a pair mean either. */
export function isInStates(
  context: Needs<'cwd' | 'backend' | 'helpers' | 'open'>,
  { path }: RepoRecord,
  states: readonly State[],
): Promise<boolean> {
  return ask(context, { path, states, wantsStatus: false }) as Promise<boolean>;
}

/** Goes before a stage that holds records back, so that the helpers are ready when these are asked about. */
export function expectingQuestions<T>({ helpers }: Needs<'helpers'>): Stage<T> {
  return async function* (records) {
    let count = 0;
    for await (const record of records) {
      helpers.expect(++count);
      yield record;
    }
  };
}

/** Asks about several repositories at a time, and keeps their order. */
export function inspecting<In, Out>(
  context: Needs<'signal' | 'helpers'>,
  read: (item: In) => Promise<Out>,
  jobs?: number,
): Stage<In, Out> {
  const limit = jobs ?? Math.min(8, availableParallelism()) + context.helpers.capacity;
  return mapConcurrent(read, { limit, backlog: BACKLOG, signal: context.signal });
}
