import type { CommittedFiles } from './commit.js';
import type { IndexEntry } from './index-file.js';

export interface Staged {
  /** A file that was moved unchanged counts once, as in git. */
  count: number;
  /** Files came and went, of which git may pair others as renamed, and so count fewer. */
  mayHaveRenames: boolean;
}

/** How an index differs from a commit. It uses `committed` up. */
export function compareWithCommit(committed: CommittedFiles, entries: readonly IndexEntry[]): Staged {
  const added: string[] = [];
  let modified = 0;
  for (const entry of entries) {
    const before = committed.get(entry.path);
    const now = `${entry.mode.toString(8)} ${entry.oid}`;
    committed.delete(entry.path);
    if (entry.isConflicted || before === now) continue;
    if (before === undefined) added.push(now);
    else modified++;
  }
  const deleted = [...committed.values()];
  const mayHaveRenames = added.length > 0 && deleted.length > 0;
  for (const file of added) if (deleted.includes(file)) deleted.splice(deleted.indexOf(file), 1);
  return { count: modified + added.length + deleted.length, mayHaveRenames };
}
