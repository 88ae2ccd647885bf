// Tells which operation is under way in a worktree: a merge, a rebase and so on. Git has no command for that, so
// this looks for the marks that each operation leaves.
import { readdirSync } from 'node:fs';
import { readText } from '../../files/read.js';
import type { Operation } from './types.js';

interface Mark {
  name: string;
  operation: Operation;
}

/** These marks are refs. They are files in the git folder only with the `files` backend. */
const REF_MARKS: readonly Mark[] = [
  { name: 'CHERRY_PICK_HEAD', operation: 'cherry-pick' },
  { name: 'REVERT_HEAD', operation: 'revert' },
];

/** The first mark that is there counts: a rebase that has stopped at a merge is still a rebase. */
const MARKS: readonly Mark[] = [
  { name: 'rebase-merge', operation: 'rebase' },
  { name: 'rebase-apply', operation: 'rebase' },
  { name: 'MERGE_HEAD', operation: 'merge' },
  ...REF_MARKS,
  { name: 'BISECT_LOG', operation: 'bisect' },
];

/** The operation that the files in the git folder show. */
export function operationOnDisk(gitDir: string): Operation | null {
  const names = readdirSync(gitDir);
  const mark = MARKS.find(({ name }) => names.includes(name));
  if (mark) return mark.operation;
  if (!names.includes('sequencer')) return null;

  // Between two commits of a series, the only mark is the list of the commits to come.
  const todo = readText(`${gitDir}/sequencer/todo`);
  if (!todo) return null;
  return todo.startsWith('revert') ? 'revert' : 'cherry-pick';
}

/** The operation that the refs show, for the backends that do not keep refs as files. */
export function operationInRefs(hasRef: (name: string) => boolean): Operation | null {
  return REF_MARKS.find(({ name }) => hasRef(name))?.operation ?? null;
}
