// Sorts records by their score.
import type { Stage } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';

export interface RankOptions<T> {
  /** Keep only this many records. The stage then needs little memory, however long its input is. */
  best?: number;
  /** The order among equal scores. Default: that of the input. */
  tieBreak?: (a: T, b: T) => number;
}

/** With `best`, at least this many records pile up between two sorts, so that sorting stays rare. */
const MIN_RECORDS_BETWEEN_SORTS = 1024;

/** Sorts by score, best first. The first record leaves only after the last has come. */
export function rank<T extends RepoRecord>(options: RankOptions<T> = {}): Stage<T> {
  const { best = Number.POSITIVE_INFINITY, tieBreak } = options;

  function compare(a: T, b: T): number {
    const difference = (b.score ?? 1) - (a.score ?? 1);
    return difference === 0 && tieBreak ? tieBreak(a, b) : difference;
  }

  function bestOf(records: T[]): T[] {
    return records.sort(compare).slice(0, best);
  }

  return async function* (records) {
    let held: T[] = [];
    for await (const record of records) {
      held.push(record);
      if (held.length > 2 * best + MIN_RECORDS_BETWEEN_SORTS) held = bestOf(held);
    }
    // A loop is faster than `yield*`, which wraps the array in an async iterator.
    for (const record of bestOf(held)) yield record;
  };
}
