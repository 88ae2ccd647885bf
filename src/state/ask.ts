// This folder reads the state of many repositories at once, for the status and for filters such as `--dirty`.
//
// Reading a state in process keeps a processor busy, so helper threads share that work. The question about
// one repository (questions.ts) is plain data, and is first offered to them. A helper thread cannot start git.
// If none takes the question, or the answer needs git, the main thread answers it with the same code.
import { availableParallelism } from 'node:os';
import type { Needs } from '../context/context.js';
import { mapConcurrent } from '../iter/concurrent.js';
import { once } from '../iter/once.js';
import type { Stage } from '../iter/pipe.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Answer, Question } from './questions.js';

export type Ask = (question: Question) => Promise<Answer>;

/** This many finished results may wait behind a slow one, so that a repository that needs git stalls no others. */
const MAX_WAITING_RESULTS = 256;
const MAX_PROCESSORS = 8;

/** It is loaded on first use, because a listing that asks about no state does not need the checks. */
const loadQuestions = once(() => import('./questions.js'));

function usableProcessors(): number {
  return Math.min(MAX_PROCESSORS, availableParallelism());
}

/** Makes the function that gets a question answered. The main thread works on at most `jobs` questions at a time. */
export function stateAsker(context: Needs<'cwd' | 'readers' | 'helpers' | 'open'>, jobs?: number): Ask {
  // Every question that the helpers hold may come back for git, and so many gits must not start at once.
  const mainThreadJobs = new Semaphore(jobs ?? 4 + 2 * usableProcessors());

  async function answerHere(question: Question): Promise<Answer> {
    const { answer } = await loadQuestions();
    return answer(context, question);
  }

  return async (question) => {
    const fromHelper = (await context.helpers.offer(question)) as Answer | undefined;
    return fromHelper ?? mainThreadJobs.use(() => answerHere(question));
  };
}

/**
 * A stage that only tells the helper threads how many records have come, so that they start once there are
 * enough. Put it before a stage that holds records back, and they are ready when the questions begin.
 */
export function startHelpersEarly<T>({ helpers }: Needs<'helpers'>): Stage<T> {
  return async function* (records) {
    let count = 0;
    for await (const record of records) {
      count++;
      helpers.expect(count);
      yield record;
    }
  };
}

/** A stage that runs `read` for enough repositories at a time to keep all threads busy, and keeps their order. */
export function mapRepositories<In, Out>(
  context: Needs<'signal' | 'helpers'>,
  read: (item: In, signal: AbortSignal) => Promise<Out>,
  jobs?: number,
): Stage<In, Out> {
  const limit = jobs ?? usableProcessors() + context.helpers.capacity;
  return mapConcurrent(read, { limit, backlog: MAX_WAITING_RESULTS, signal: context.signal });
}
