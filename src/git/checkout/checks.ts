// The checks before a worktree moves to another commit (move.ts). They throw `Blocked` where the move would touch the
// user's work.
//
// Git makes most of these checks too, but one command at a time. Here a superproject and its submodules are all
// checked before the first of them moves. These checks also protect ignored files, which git would overwrite.
import { type BigIntStats, readdirSync } from 'node:fs';
import { pathExists } from '../../files/read.js';
import { messageOf } from '../../problem.js';
import type { Git } from '../git.js';
import { HEADS } from '../ref-names.js';
import type { Repository } from '../repository.js';
import { Blocked, Locked } from './blocked.js';
import { assertNoOperation } from './branch-worktrees.js';
import {
  absolutePath,
  byteStringOf,
  type FileChange,
  MODE,
  QUOTE_PATHS,
  statInWorktree,
  type TreeEntry,
  textOf,
} from './changed-files.js';
import type { PlannedMove } from './types.js';

/** A tracked file that `git status` lists. */
interface LocalChange {
  hasUnstagedEdit: boolean;
  staged: TreeEntry;
}

/** `1 XY SUBMODULE HEAD_MODE INDEX_MODE FILE_MODE HEAD_ID INDEX_ID PATH`, where Y is "." if nothing is unstaged. */
const STATUS_LINE = /^1 .(.) \S+ \d+ (\d+) \d+ \w+ (\w+) (.+)$/gm;

/** The staged and unstaged changes to tracked files, by path. */
export async function localChanges(git: Git, worktree: Repository): Promise<Map<string, LocalChange>> {
  const options = ['--porcelain=v2', '--untracked-files=no', '--no-renames', '--ignore-submodules=all'];
  const output = await git.read(worktree, [...QUOTE_PATHS, 'status', ...options]);
  const changes = new Map<string, LocalChange>();
  for (const [, unstagedStatus, mode = '', oid = '', quotedPath = ''] of output.matchAll(STATUS_LINE)) {
    changes.set(byteStringOf(quotedPath), { hasUnstagedEdit: unstagedStatus !== '.', staged: { mode, oid } });
  }
  return changes;
}

/** Git leaves a file alone that is staged just as it will be. So a move that got as far as the index can be finished. */
function isAlreadyStaged(worktree: Repository, change: FileChange, local: LocalChange | undefined): boolean {
  if (!local || local.hasUnstagedEdit) return false;
  if (local.staged.mode !== change.after.mode || local.staged.oid !== change.after.oid) return false;
  if (change.after.mode !== MODE.absent) return true;
  // After `git rm --cached`, the file is still there, and git may delete it.
  const stat = statInWorktree(worktree, change.path);
  return stat === undefined || stat.isDirectory();
}

/** What is on disk where git will create a file: something at its path, or a file in place of one of its folders. */
function occupantOf(worktree: Repository, change: FileChange): string | undefined {
  const parts = change.path.split('/');
  for (let depth = 1; depth <= parts.length; depth++) {
    const path = parts.slice(0, depth).join('/');
    const stat = statInWorktree(worktree, path);
    if (!stat) return undefined;
    const needsFolder = depth < parts.length || change.after.mode === MODE.gitlink;
    if (!needsFolder || !stat.isDirectory()) return path;
  }
  return undefined;
}

/** The first file at or below `path` that is not one of the tracked files. */
function firstUntrackedFile(
  worktree: Repository,
  path: string,
  trackedInodes: ReadonlySet<BigIntStats['ino']>,
): string | undefined {
  const stat = statInWorktree(worktree, path);
  if (!stat) return undefined;
  if (!stat.isDirectory()) return trackedInodes.has(stat.ino) ? undefined : path;
  for (const name of readdirSync(absolutePath(worktree, path), 'latin1')) {
    const found = firstUntrackedFile(worktree, `${path}/${name}`, trackedInodes);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The untracked and ignored files that lie where new files will go. */
function untrackedFilesInTheWay(worktree: Repository, changes: readonly FileChange[]): string[] {
  const occupants = changes
    .filter(({ before }) => before.mode === MODE.absent || before.mode === MODE.gitlink)
    .filter(({ after }) => after.mode !== MODE.absent)
    .flatMap((change) => occupantOf(worktree, change) ?? []);
  if (occupants.length === 0) return [];
  // Tracked files that the move removes are not in the way. They are known by inode, because a file system may
  // take README and readme for the same name.
  const trackedInodes = new Set(
    changes
      .filter(({ before }) => before.mode !== MODE.absent)
      .flatMap(({ path }) => statInWorktree(worktree, path)?.ino ?? []),
  );
  return occupants.flatMap((path) => firstUntrackedFile(worktree, path, trackedInodes) ?? []);
}

/** Git would notice a lock on a ref only after it has moved the files. A lock on the index means that files may be moving. */
function assertNotLocked({ gitDir, commonDir, branch }: Repository): void {
  const lockFiles = [
    `${gitDir}/index.lock`,
    `${gitDir}/HEAD.lock`,
    `${gitDir}/reftable/tables.list.lock`,
    `${commonDir}/reftable/tables.list.lock`,
  ];
  if (branch !== null) lockFiles.push(`${commonDir}/${HEADS}${branch}.lock`);
  const lockFile = lockFiles.find(pathExists);
  if (lockFile) throw new Locked(lockFile);
}

function assertNoFilesInTheWay({ submodulePath }: PlannedMove, paths: readonly string[]): void {
  const [first, ...others] = new Set(paths);
  if (first === undefined) return;
  const file = submodulePath === undefined ? textOf(first) : `${submodulePath}/${textOf(first)}`;
  const files = others.length > 0 ? `${file} and ${others.length} more` : file;
  throw new Blocked(`it would overwrite your ${files}; commit, stash or move that`);
}

/** True if git's words say that it did not start a checkout, because that would lose local changes. */
export function isRefusalOverLocalChanges(gitOutput: string): boolean {
  return /not uptodate|would be (?:overwritten|removed)|would lose/.test(gitOutput);
}

/** A dry run also finds conflicts, and the edits that assume-unchanged or skip-worktree hide from `git status`. */
async function assertDryRunPasses(git: Git, { worktree, fromTree, to }: PlannedMove): Promise<void> {
  await git.run(worktree, ['update-index', '--ignore-submodules', '--refresh'], { okExitCode: 1 });
  try {
    await git.run(worktree, ['read-tree', '--dry-run', '--no-recurse-submodules', '-m', '-u', fromTree, to]);
  } catch (error) {
    const reason = messageOf(error).replace(/\.$/, '');
    if (/resolve your current index/i.test(reason)) {
      throw new Blocked(`${worktree.path} has conflicts; resolve them`);
    }
    if (isRefusalOverLocalChanges(reason)) throw new Blocked(`${reason}; commit, stash or move that`);
    throw error;
  }
}

/** Makes all the checks, and returns those of the move's changes that are not staged already. */
export async function checkMove(git: Git, move: PlannedMove): Promise<FileChange[]> {
  const { worktree } = move;
  await assertNoOperation(git, worktree);
  assertNotLocked(worktree);

  const local = await localChanges(git, worktree);
  const pending = move.changes.filter((change) => !isAlreadyStaged(worktree, change, local.get(change.path)));
  const pathsAtRisk = move.needsCleanWorktree ? [...local.keys()] : pending.map(({ path }) => path);
  const edited = pathsAtRisk.filter((path) => local.has(path));
  assertNoFilesInTheWay(move, [...edited, ...untrackedFilesInTheWay(worktree, pending)]);

  await assertDryRunPasses(git, move);
  return pending;
}
