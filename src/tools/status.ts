import { availableParallelism } from 'node:os';
import type { Context } from '../context/context.js';
import { mapConcurrent } from '../iter/concurrent.js';
import type { Stage } from '../iter/pipe.js';
import { failed, type RepoRecord, without } from './record.js';
import { repositoryOf } from './repository-of.js';

export interface StatusOptions {
  /** Repositories at a time; 0 is no limit. Default: twice the processors, 16 at most. */
  jobs?: number;
}

/** Results wait for their turn, so that one repository that needs git does not hold up those that do not. */
const BACKLOG = 128;

/** Runs a short read of each repository, several at a time, and keeps their order. */
export function inspecting<In, Out>(
  context: Context,
  read: (item: In) => Promise<Out>,
  jobs?: number,
): Stage<In, Out> {
  const limit = jobs ?? Math.min(16, 2 * availableParallelism());
  const afterPendingAnswers = async (item: In): Promise<Out> => {
    // Reads in process never wait, and would keep git's answers from being taken in.
    await new Promise((resolve) => setImmediate(resolve));
    return read(item);
  };
  return mapConcurrent(afterPendingAnswers, { limit, backlog: BACKLOG, signal: context.signal });
}

/** Adds `status`. */
export function status<T extends RepoRecord>(context: Context, options: StatusOptions = {}): Stage<T> {
  async function withStatus(record: T): Promise<T> {
    try {
      const reader = (await context.backend).stateOf(await repositoryOf(context, record));
      return { ...record, status: await reader.status() };
    } catch (error) {
      return failed(without(record, 'status'), 'gg-status', error);
    }
  }
  return inspecting(context, withStatus, options.jobs);
}
