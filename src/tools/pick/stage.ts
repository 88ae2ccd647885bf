// gg-pick lets a person choose among records. This stage gathers them and ranks them for a query;
// view.ts has the screen.
import { toArray } from 'ix/asynciterable/toarray';
import type { Stage } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { namesOf, worktreeNamesOf } from '../../record/record-names.js';
import { pathParts } from '../../url/parse.js';
import { bestScore, compilePattern, type Pattern } from '../../url/pattern.js';

/** Gives the records that match what has been typed so far, best first. */
export type Search<T> = (query: string) => readonly T[];

/** A longer word is cut, because a pattern that is too long is an error and would end the picker. */
const MAX_WORD_LENGTH = 200;

/** A person types what the screen shows, so `rel` and a worktree's branch count besides the remotes. */
function searchableNamesOf(record: RepoRecord): string[][] {
  const names = [...namesOf(record), ...worktreeNamesOf(record)];
  if (record.rel && record.rel !== record.id) names.push(pathParts(record.rel));
  return names;
}

/** The sum of the patterns' scores, or undefined unless every pattern matches. */
function totalScore(patterns: readonly Pattern[], names: readonly string[][]): number | undefined {
  let total = 0;
  for (const pattern of patterns) {
    const score = bestScore(pattern, names);
    if (score === undefined) return undefined;
    total += score;
  }
  return total;
}

/** Each word of a query is a pattern. */
function searchIn<T extends RepoRecord>(records: readonly T[]): Search<T> {
  const candidates = records.map((record) => ({ record, names: searchableNamesOf(record) }));
  return (query) => {
    const words = query.split(/\s+/).filter(Boolean);
    if (words.length === 0) return records;
    const patterns = words.map((word) => compilePattern(word.slice(0, MAX_WORD_LENGTH), { fuzzy: true }));
    const matches: { record: T; score: number }[] = [];
    for (const { record, names } of candidates) {
      const score = totalScore(patterns, names);
      if (score !== undefined) matches.push({ record, score });
    }
    return matches.sort((a, b) => b.score - a.score).map(({ record }) => record);
  };
}

/** Waits for all records, calls `choose` once, and passes on those that it gives. */
export function pick<T extends RepoRecord>(
  choose: (records: readonly T[], search: Search<T>) => Promise<readonly T[]>,
): Stage<T> {
  return async function* (source) {
    const records = await toArray(source);
    yield* await choose(records, searchIn(records));
  };
}
