import { availableParallelism } from 'node:os';
import type { Needs } from '../context/context.js';
import { mapConcurrent } from '../iter/concurrent.js';
import { once } from '../iter/once.js';
import type { Stage } from '../iter/pipe.js';
import { Semaphore } from '../iter/semaphore.js';
import type { RepoRecord } from '../record/record.js';
import type { Question } from './questions.js';

/** Results wait for their turn, so that one repository that needs git does not hold up those that do not. */
const BACKLOG = 256;

/** A listing that asks about no state need not load the checks. */
const questions = once(() => import('./questions.js'));

const processors = (): number => Math.min(8, availableParallelism());

/** False for a repository that is not in all the states. Both states of a pair mean either. */
export type Ask = (question: Question) => Promise<RepoRecord | false>;

export function stateAsker(context: Needs<'cwd' | 'readers' | 'helpers' | 'open'>, jobs?: number): Ask {
  // All that the helpers hold may turn out to need git, and that many must not start at once.
  const ownJobs = new Semaphore(jobs ?? 4 + 2 * processors());
  return async (question) =>
    ((await context.helpers.offer(question)) as RepoRecord | false | undefined) ??
    ownJobs.use(async () => (await questions()).answer(context, question));
}

/** Goes before a stage that holds records back, so that the helpers are ready when these are asked about. */
export function startHelpersEarly<T>({ helpers }: Needs<'helpers'>): Stage<T> {
  return async function* (records) {
    let count = 0;
    for await (const record of records) {
      helpers.expect(++count);
      yield record;
    }
  };
}

/** Asks about several repositories at a time, and keeps their order. */
export function mapRepositories<In, Out>(
  context: Needs<'signal' | 'helpers'>,
  read: (item: In, signal: AbortSignal) => Promise<Out>,
  jobs?: number,
): Stage<In, Out> {
  const limit = jobs ?? processors() + context.helpers.capacity;
  return mapConcurrent(read, { limit, backlog: BACKLOG, signal: context.signal });
}
