// A repository and a linked worktree find each other through two link files:
//
//     WORKTREE/.git                 "gitdir: REPOSITORY/.git/worktrees/NAME"
//     .git/worktrees/NAME/gitdir    "WORKTREE/.git"
//
// Either path may be absolute or relative, and a move breaks one or both. This file works out their new
// contents. We write them ourselves, through the journal, because `git worktree repair` after the move would
// leave a gap for a Ctrl-C, and would make relative links absolute.

import { basename, dirname, isAbsolute, relative } from 'node:path';
import { isInside, realLocation } from '../../files/paths.js';
import { readText } from '../../files/read.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import {
  isLeftBehindBy,
  type RegisteredWorktree,
  registeredWorktrees,
} from '../../git/disk/linked-folders.js';
import type { Repository } from '../../git/repository.js';

export interface WorktreeRepair {
  /** Whether the repository's folder is its git folder. */
  isBare: boolean;
  /** Whether the repository has the extension that `git worktree add --relative-paths` sets. */
  usesRelativePaths: boolean;
  /** The paths of the worktrees after the move. */
  worktrees: string[];
  /** The paths of the link files after the move, with their new contents. */
  linkFiles: { file: string; text: string }[];
}

/**
 * What must be written for the links to hold once the repository is at `to`. If `to` is the repository's own
 * path, this repairs what a move by hand has broken. Returns undefined if there is nothing to write.
 *
 * `findWorktreesUnderRoots` costs a scan, so it is called only if a worktree is not where git expects it.
 */
export async function planWorktreeRepair(
  repository: Repository,
  to: string,
  findWorktreesUnderRoots: () => Promise<string[]>,
): Promise<WorktreeRepair | undefined> {
  const from = repository.path;
  const afterMove = (path: string): string =>
    isInside(path, from) ? realLocation(to) + path.slice(from.length) : path;

  const repair: WorktreeRepair = {
    isBare: repository.gitDir === from,
    usesRelativePaths: repository.config.getBoolean('extensions.relativeworktrees') === true,
    worktrees: [],
    linkFiles: [],
  };
  for (const registered of registeredWorktrees(repository.gitDir)) {
    const { gitDir, layout, isCutOff } = registered;
    const staysIntact = from === to && layout !== undefined && !isCutOff;
    if (staysIntact) continue;
    const worktree = isWhereGitExpects(registered)
      ? registered.path
      : (await findWorktreesUnderRoots()).find((path) => belongsTo(path, repository, gitDir));
    if (!worktree) continue;

    const links = [
      { file: `${worktree}/.git`, prefix: 'gitdir: ', target: gitDir },
      { file: `${gitDir}/gitdir`, prefix: '', target: `${worktree}/.git` },
    ];
    for (const { file, prefix, target } of links) {
      const isRelative = !isAbsolute(readText(file)?.slice(prefix.length) ?? '/');
      const pointer = isRelative ? relative(dirname(afterMove(file)), afterMove(target)) : afterMove(target);
      repair.linkFiles.push({ file: afterMove(file), text: `${prefix}${pointer}\n` });
    }
    repair.worktrees.push(afterMove(worktree));
  }
  return repair.worktrees.length > 0 ? repair : undefined;
}

/** Another repository's worktree may have taken the folder, so the name of the entry must fit too. */
function isWhereGitExpects({ gitDir, layout, isCutOff }: RegisteredWorktree): boolean {
  if (!layout) return false;
  return !isCutOff || hasSameEntryName(layout.gitDir, gitDir);
}

/** Whether the worktree is the one of the entry `gitDir`, although that entry does not lead to it. */
function belongsTo(worktree: string, repository: Layout, gitDir: string): boolean {
  const layout = layoutAt(worktree);
  if (!layout) return false;
  // If only the worktree was moved, it still names its entry.
  if (layout.gitDir === gitDir) return true;
  return hasSameEntryName(layout.gitDir, gitDir) && isLeftBehindBy(repository.gitDir, layout);
}

function hasSameEntryName(gitDir: string, otherGitDir: string): boolean {
  return gitDir.endsWith(`/worktrees/${basename(otherGitDir)}`);
}
