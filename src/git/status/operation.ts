import { readdirSync } from 'node:fs';
import { readText } from '../../files/read.js';
import type { Operation } from './types.js';

/** In the order in which they count: a rebase that stops at a merge is still a rebase. */
const MARKERS: readonly [file: string, operation: Operation][] = [
  ['rebase-merge', 'rebase'],
  ['rebase-apply', 'rebase'],
  ['MERGE_HEAD', 'merge'],
  ['CHERRY_PICK_HEAD', 'cherry-pick'],
  ['REVERT_HEAD', 'revert'],
  ['BISECT_LOG', 'bisect'],
];

/** The operation under way, by the files that git keeps for it. Git has no command that tells. */
export function operationOnDisk(gitDir: string): Operation | null {
  const names = readdirSync(gitDir);
  const marked = MARKERS.find(([file]) => names.includes(file))?.[1];
  if (marked || !names.includes('sequencer')) return marked ?? null;
  // Between two commits of a series, only the list of those to come is left.
  const todo = readText(`${gitDir}/sequencer/todo`);
  if (!todo) return null;
  return todo.startsWith('revert') ? 'revert' : 'cherry-pick';
}
