import type { Stage } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';

export interface RankOptions<T> {
  /** Keep only so many, and never hold many more. */
  best?: number;
  /** The order among equal scores. Default: that of the input. */
  tieBreak?: (a: T, b: T) => number;
}

const SLACK = 1024;

/** Sorts by score, best first. */
export function rank<T extends RepoRecord>(options: RankOptions<T> = {}): Stage<T> {
  const { best = Number.POSITIVE_INFINITY, tieBreak } = options;
  const order = (a: T, b: T): number => (b.score ?? 1) - (a.score ?? 1) || (tieBreak?.(a, b) ?? 0);
  return async function* (records) {
    let held: T[] = [];
    for await (const record of records) {
      if (held.push(record) > 2 * best + SLACK) held = held.sort(order).slice(0, best);
    }
    for (const record of held.sort(order).slice(0, best)) yield record;
  };
}
