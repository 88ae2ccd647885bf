// Takes a move back after a failure: HEAD, the files and the index, as far as each of them had moved.
//
// Git leaves a checkout half done where a filter or a write fails. The user may also have edited a file in the
// meantime, so a file is removed only if it is known to be git's work. No edit can be lost.
import { readlinkSync, rmdirSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { blobId } from '../disk/blob-id.js';
import { type Git, linesOf } from '../git.js';
import { HEADS } from '../ref-names.js';
import type { Repository } from '../repository.js';
import { resolveRef } from '../resolve-ref.js';
import { unattendedEnvironment } from '../unattended.js';
import type { Backup } from './backup.js';
import { retryWhileLocked } from './blocked.js';
import { absolutePath, type FileChange, MODE, QUOTE_PATHS, statInWorktree, textOf } from './changed-files.js';
import type { CheckoutContext, PlannedMove } from './types.js';

/** A move that has passed its checks. Its `changes` leave out those that were staged already. */
export interface CheckedMove extends PlannedMove {
  backup: Backup;
}

/** Where HEAD is now: where the move starts, where it ends, or where someone else has taken it. */
export async function headPosition(
  { git, open }: CheckoutContext,
  move: PlannedMove,
): Promise<'before' | 'after' | 'elsewhere'> {
  const now = await open(move.worktree);
  const commit = (await resolveRef(git, now, 'HEAD')) ?? null;
  if (now.branch === move.worktree.branch && commit === move.from) return 'before';
  if (now.branch === move.branchAfter && commit === move.to) return 'after';
  return 'elsewhere';
}

/** The git command that takes HEAD from the end of a move back to its start. */
function restoreHeadArguments({ worktree, from, to, branchAfter }: PlannedMove): string[] {
  const reflog = ['-m', 'undo a move that failed'];
  if (worktree.branch !== null && worktree.branch !== branchAfter) {
    return ['symbolic-ref', ...reflog, 'HEAD', HEADS + worktree.branch];
  }
  if (from === null) return ['update-ref', ...reflog, '-d', 'HEAD', to];
  return ['update-ref', ...reflog, 'HEAD', from, to];
}

/** The regular files that have exactly their new content, either as git's filters read them or byte for byte. */
async function withNewContent(git: Git, worktree: Repository, files: FileChange[]): Promise<FileChange[]> {
  if (files.length === 0) return [];
  // The paths are absolute, since git may run outside the worktree. JSON escapes a folder's name as git does.
  const top = JSON.stringify(`${worktree.workTree}/`).slice(1, -1);
  const input = files.map(({ quotedPath }) => `"${top}${quotedPath.replace(/^"(.*)"$/, '$1')}"`);
  const hashFiles = async (...options: string[]): Promise<string[]> =>
    linesOf(await git.run(worktree, ['hash-object', ...options, '--stdin-paths'], { input }));
  const filtered = await hashFiles();
  const unfiltered = await hashFiles('--no-filters');
  return files.filter(({ after }, index) => filtered[index] === after.oid || unfiltered[index] === after.oid);
}

function isNewSymlink(worktree: Repository, { path, after }: FileChange): boolean {
  const target = readlinkSync(absolutePath(worktree, path), 'buffer');
  return blobId(target, after.oid.length) === after.oid;
}

/** Removes a folder and then its parents, as far as they are empty. */
function removeEmptyFolders(worktree: Repository, path: string): void {
  try {
    for (let folder = path; folder !== '.'; folder = dirname(folder))
      rmdirSync(absolutePath(worktree, folder));
  } catch {
    // This folder is not empty.
  }
}

function removeFile(worktree: Repository, path: string): void {
  unlinkSync(absolutePath(worktree, path));
  removeEmptyFolders(worktree, dirname(path));
}

/** Removes the files that git has written, wholly or in part. Only git's words tell which it wrote in part. */
async function removeNewFiles(git: Git, move: CheckedMove, gitOutput: string): Promise<void> {
  const { worktree, backup } = move;
  const outputLines = new Set(linesOf(gitOutput));
  const toCompare: FileChange[] = [];
  for (const change of move.changes) {
    const { path, before, after } = change;
    const stat = statInWorktree(worktree, path);
    if (!stat || after.mode === MODE.absent || backup.isOldFile(path, stat)) continue;
    if (stat.isDirectory()) {
      // Git makes an empty folder for a new submodule.
      if (after.mode === MODE.gitlink && before.mode !== MODE.gitlink) removeEmptyFolders(worktree, path);
    } else if (stat.isSymbolicLink()) {
      if (isNewSymlink(worktree, change)) removeFile(worktree, path);
    } else if (outputLines.has(`error: unable to write file ${textOf(path)}`)) {
      removeFile(worktree, path);
    } else if (stat.isFile()) {
      toCompare.push(change);
    }
  }
  for (const { path } of await withNewContent(git, worktree, toCompare)) removeFile(worktree, path);
}

/** Puts back the old files that are missing. Returns those that the backup does not have, which git must write. */
function restoreOldFiles({ worktree, changes, backup }: CheckedMove): FileChange[] {
  const stillMissing: FileChange[] = [];
  for (const change of changes) {
    const { path, before } = change;
    if (!backup.hadFile(path)) continue;
    // Git may have made a folder here, and failed before it wrote a file into it.
    if (before.mode !== MODE.gitlink) removeEmptyFolders(worktree, path);
    if (statInWorktree(worktree, path)) continue;
    const isRestored = backup.restore(path);
    if (!isRestored) stillMissing.push(change);
  }
  return stillMissing;
}

/** Unstages the move's changes. The user's own staged changes are in other files, and stay. */
async function restoreIndex(git: Git, { worktree, fromTree, changes }: PlannedMove): Promise<void> {
  const options = ['--cached', '--name-only', '--no-renames', '--ignore-submodules=none'];
  const output = await git.read(worktree, [...QUOTE_PATHS, 'diff-index', ...options, fromTree, '--']);
  const staged = new Set(linesOf(output));
  const input = changes.map(({ quotedPath }) => quotedPath).filter((quotedPath) => staged.has(quotedPath));
  if (input.length === 0) return;
  const reset = ['--literal-pathspecs', 'reset', '--quiet', '--pathspec-from-file=-', fromTree];
  await retryWhileLocked(() => git.run(worktree, reset, { input }));
}

/** `gitOutput` is what the command that failed has printed. A HEAD that someone else has moved is left alone. */
export async function undoMove(
  context: CheckoutContext,
  move: CheckedMove,
  gitOutput: string,
): Promise<void> {
  const { git } = context;
  const { worktree } = move;
  const position = await headPosition(context, move);
  if (position === 'elsewhere') return;
  if (position === 'after') await retryWhileLocked(() => git.run(worktree, restoreHeadArguments(move)));

  await removeNewFiles(git, move, gitOutput);
  const stillMissing = restoreOldFiles(move);
  await restoreIndex(git, move);
  if (stillMissing.length === 0) return;
  const input = stillMissing.map(({ quotedPath }) => quotedPath);
  // A filter that asks for a password would get no answer.
  const env = unattendedEnvironment(context.env);
  await git.run(worktree, ['checkout-index', '--quiet', '--stdin'], { input, env });
}
