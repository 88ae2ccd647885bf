// `Promise.all` with a limit on how many run at a time.

import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { type ConcurrencyOptions, mapConcurrent } from './concurrent.js';

export type ScheduleOptions = Pick<ConcurrencyOptions<unknown>, 'limit' | 'force' | 'signal'>;

/**
 * Starts the workers in order, and returns their results in that order. After a failure it starts no more
 * unless `force` is set, waits for those that are running, and throws the first error.
 */
export function schedule<T>(
  workers: Iterable<(signal: AbortSignal) => T | Promise<T>>,
  options: ScheduleOptions,
): Promise<T[]> {
  type Worker = (signal: AbortSignal) => T | Promise<T>;
  // All results are kept anyway, so one slow worker need not hold up those after it.
  const backlog = Number.POSITIVE_INFINITY;
  const runAll = mapConcurrent<Worker, T>((worker, signal) => worker(signal), { ...options, backlog });
  return toArray(runAll(from(workers)));
}
