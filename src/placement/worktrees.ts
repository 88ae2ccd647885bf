// Linked worktrees in a scan. A walk of the roots misses those that lie inside a clone or outside the
// roots, so they are read from each repository's own list, as `git worktree list` does.
import { basename, dirname, resolve } from 'node:path';
import { childPath, realLocation } from '../files/paths.js';
import { pathExists } from '../files/read.js';
import { readConfig } from '../git/disk/config.js';
import { type Layout, layoutAt } from '../git/disk/layout.js';
import { registeredWorktrees } from '../git/disk/linked-folders.js';

/** A worktree that its repository still lists, although its folder is gone. */
export interface MissingWorktree {
  /** Where git last knew it to be. */
  path: string;
  /** Its own git folder, which still has its HEAD and its index. */
  gitDir: string;
  /** The path of its repository. */
  worktreeOf: string;
}

export interface Worktrees {
  present: Layout[];
  missing: MissingWorktree[];
}

/** The linked worktrees of a clone, a bare repository or a submodule. */
export function worktreesOf(repository: Layout): Worktrees {
  const worktrees: Worktrees = { present: [], missing: [] };
  for (const { path, gitDir, layout } of registeredWorktrees(repository.commonDir)) {
    if (layout) {
      worktrees.present.push(layout);
    } else if (!pathExists(childPath(path, '.git'))) {
      worktrees.missing.push({ path, gitDir, worktreeOf: repository.path });
    }
    // Any other folder belongs to another repository, such as the one that this is a copy of.
  }
  return worktrees;
}

/** The folder that `core.worktree` names. Git sets it in the git folder of a submodule. */
function configuredWorkTree(gitDir: string, home: string): string | undefined {
  const folder = readConfig(childPath(gitDir, 'config'), home).get('core.worktree');
  return folder ? realLocation(resolve(gitDir, folder)) : undefined;
}

/**
 * The path of the repository that a linked worktree belongs to, or undefined if the worktree's `.git`
 * leads nowhere. A git folder that does not say where its checkout is stands for the repository, as it
 * does in `git worktree list`.
 */
export function repositoryPathOf({ gitDir, commonDir }: Layout, home: string): string | undefined {
  if (commonDir === gitDir) return undefined;
  const parent = dirname(commonDir);
  if (basename(commonDir) === '.git') return parent;
  try {
    // The parent is the repository where its `.git` file points here, as to `project/.bare`.
    const checkout = configuredWorkTree(commonDir, home) ?? parent;
    return layoutAt(checkout)?.gitDir === commonDir ? checkout : commonDir;
  } catch {
    // A damaged config is reported when the worktree is opened.
    return commonDir;
  }
}
