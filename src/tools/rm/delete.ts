// Deletes a repository from the disk. It is first renamed to a trash name, so that an interruption never leaves half a
// repository in sight, and a later run finishes the deletion.

import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { removeTree } from '../../files/remove.js';
import { renameToTrash, scratchName } from '../../files/scratch-name.js';
import type { Layout } from '../../git/disk/layout.js';

const MAX_NAME_LENGTH = 60;

export function deleteRepository(layout: Layout): void {
  const trash = renameToTrash(layout.path);
  const isRegisteredWorktree =
    layout.kind === 'worktree' && dirname(layout.gitDir) === join(layout.commonDir, 'worktrees');
  if (isRegisteredWorktree) deleteWorktreeEntry(layout, trash);
  removeTree(trash);
}

/** Does what `git worktree prune` would do for this one worktree. Half an entry would damage the clone, so it moves out first. */
function deleteWorktreeEntry({ gitDir, commonDir }: Layout, trash: string): void {
  const name = scratchName('trash') + basename(gitDir).slice(0, MAX_NAME_LENGTH);
  // The trash is best, because a later run finishes that. But it may be on another file system.
  for (const aside of [join(trash, name), join(commonDir, name)]) {
    try {
      renameSync(gitDir, aside);
    } catch {
      continue;
    }
    removeTree(aside);
    return;
  }
  removeTree(gitDir);
}
