import { toArray } from 'ix/asynciterable/toarray';
import type { Stage } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { namesOf } from '../../record/record-names.js';
import { pathParts } from '../../url/parse.js';
import { compilePattern } from '../../url/pattern.js';

/** Gives the records that match what has been typed so far, best first. */
export type Search<T> = (query: string) => readonly T[];

const LONGEST_WORD = 200;

/** Each word of a query is a pattern, and all must match. It is also tried on `rel`, which is what a person sees. */
function searchIn<T extends RepoRecord>(records: readonly T[]): Search<T> {
  const candidates = records.map((record) => {
    const names = namesOf(record);
    return {
      record,
      names: record.rel && record.rel !== record.id ? [...names, pathParts(record.rel)] : names,
    };
  });
  return (query) => {
    const patterns = query
      .split(/\s+/)
      .filter(Boolean)
      .map((word) => compilePattern(word.slice(0, LONGEST_WORD), { fuzzy: true }));
    if (patterns.length === 0) return records;
    const scoreOf = (names: string[][]): number =>
      patterns.reduce(
        (sum, pattern) => sum + Math.max(...names.map((name) => pattern(name) ?? Number.NEGATIVE_INFINITY)),
        0,
      );
    return candidates
      .map(({ record, names }) => ({ record, score: scoreOf(names) }))
      .filter(({ score }) => score >= 0)
      .sort((a, b) => b.score - a.score)
      .map(({ record }) => record);
  };
}

/** Passes on the records that `choose` gives. It is called once all have come. */
export function pick<T extends RepoRecord>(
  choose: (records: readonly T[], search: Search<T>) => Promise<readonly T[]>,
): Stage<T> {
  return async function* (source) {
    const records = await toArray(source);
    yield* await choose(records, searchIn(records));
  };
}
