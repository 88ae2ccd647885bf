import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { type ConcurrencyOptions, mapConcurrent } from './concurrent.js';

export type ScheduleOptions = Pick<ConcurrencyOptions<unknown>, 'limit' | 'force' | 'signal'>;

/**
 * Runs workers in order under a limit and gives their results in that order. After a failure it starts
 * no more unless forced, waits for the running ones, and throws the first error.
 */
export function schedule<T>(
  workers: Iterable<(signal: AbortSignal) => T | Promise<T>>,
  options: ScheduleOptions,
): Promise<T[]> {
  const run = mapConcurrent<(signal: AbortSignal) => T | Promise<T>, T>((worker, signal) => worker(signal), {
    ...options,
    backlog: Number.POSITIVE_INFINITY,
  });
  return toArray(run(from(workers)));
}
