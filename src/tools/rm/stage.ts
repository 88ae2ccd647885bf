// Deletes one clone or worktree, for `ggman rm` and for `prune`. `planRemoval` says what would be lost, and changes
// nothing. The caller decides, and `removeWithUndo` then saves the repository into an archive and deletes it.

import { unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Context } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { isSymlink, pathExists } from '../../files/read.js';
import { removeEmptyBelowRoot } from '../../files/roots.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import {
  dependenciesOn,
  dependenciesUnderRoots,
  describeDependency,
  layoutsWithin,
} from '../../placement/dependencies.js';
import { messageOf, Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import type { FoundRecord } from '../../record/record.js';
import { noRepository } from '../../record/repository-of.js';
import { type DeepOptions, deepExaminer } from '../../unsaved/deep.js';
import { deleteRepository } from './delete.js';
import { clearOldUndos, KEPT_DAYS, saveForUndo, type Undo } from './undo.js';

export interface Removal {
  /** The folder or symlink that is deleted. */
  target: string;
  /** Undefined if only a symlink is deleted. */
  layout: Layout | undefined;
  /** Reasons to keep it: work that exists nowhere else, other repositories that need it, and what git could not read. */
  work: string[];
  /** The worktrees and clones elsewhere that need it. Their folders are not deleted. */
  dependents: string[];
  /** What could not be checked, but is no reason to keep it. */
  warnings: string[];
  /** The paths that git ignores, and the user's own hooks. */
  ignored: string[];
}

export interface RemoveOptions extends Pick<DeepOptions, 'offline' | 'timeoutSeconds'> {
  /** Keep no archive. */
  purge?: boolean;
}

const MAX_NAMED = 3;

export async function planRemoval(
  context: Context,
  { path, link }: FoundRecord,
  options: DeepOptions,
): Promise<Removal> {
  if (link) {
    if (!isSymlink(link))
      throw new Problem(
        'failed',
        `${link} lies in a linked folder; to delete the clone itself, name ${path}`,
      );
    return { target: link, layout: undefined, work: [], dependents: [], warnings: [], ignored: [] };
  }
  const layout = layoutAt(path);
  if (!layout) throw noRepository(path);
  if (context.boundaries.some((boundary) => isInside(boundary, path)))
    throw new Problem('failed', `${path} holds the root or your home, and is never removed`);
  if (layout.kind === 'submodule')
    throw new Problem('failed', `${path} is a submodule; remove it with git rm`);

  try {
    return await examine(context, layout, options);
  } catch (error) {
    context.signal?.throwIfAborted();
    const work = [`whatever git could not read: ${messageOf(error)}`];
    return { target: path, layout, work, dependents: [], warnings: [], ignored: [] };
  }
}

async function examine(context: Context, layout: Layout, options: DeepOptions): Promise<Removal> {
  const signal = context.signal ?? new AbortController().signal;
  const repository = await context.open(layout);
  const { status, findings } = await deepExaminer(context, options)(repository, signal);
  const work: string[] = [];
  const warnings: string[] = [];
  for (const { detail, isUnreachable } of findings) {
    if (isUnreachable) warnings.push(`${detail.replace(/\.$/, '')}; judging by the disk`);
    else work.push(detail);
  }

  const dependencies = dependenciesOn(layout, layoutsWithin(layout), await dependenciesUnderRoots(context));
  const dependents = new Set<string>();
  for (const dependency of dependencies) {
    const wouldBreak = dependency.kind !== 'remote' && !isInside(dependency.from, layout.path);
    if (!wouldBreak) continue;
    work.push(describeDependency(dependency));
    if (pathExists(dependency.from)) dependents.add(dependency.from);
  }
  if (layout.kind === 'worktree' && pathExists(join(layout.gitDir, 'locked')))
    work.push('a worktree that was locked against removal');

  for (const worktree of registeredWorktrees(layout.gitDir)) {
    const isGone = !worktree.layout && !pathExists(worktree.path);
    if (isGone) warnings.push(`its worktree ${worktree.path} is not there, so its files were not checked`);
  }
  const ignored = status.ignored ?? [];
  return { target: layout.path, layout, work, dependents: [...dependents], warnings, ignored };
}

/** Saves the repository, deletes it and the folders under the root that this leaves empty, and reports how to undo that. */
export async function removeWithUndo(
  context: Context,
  removal: Removal,
  options: RemoveOptions,
): Promise<void> {
  const { target, layout } = removal;
  clearOldUndos(context);
  const undo = layout && !options.purge ? await trySaving(context, removal, options) : undefined;
  if (layout) deleteRepository(layout);
  else unlinkSync(target);
  removeEmptyBelowRoot(context.roots, dirname(target));
  if (undo) context.report.warn(undoAdvice(undo));
}

/** A failure stops the removal only if there is work to lose. Otherwise `rm` could not make room on a full disk. */
async function trySaving(
  context: Context,
  { target, work }: Removal,
  options: RemoveOptions,
): Promise<Undo | undefined> {
  try {
    return await saveForUndo(context, target, options);
  } catch (error) {
    context.signal?.throwIfAborted();
    if (work.length > 0) {
      const cause = `it has unsaved work, and the archive for an undo cannot be written: ${messageOf(error)}`;
      throw new Problem('failed', `${target} stays, since ${cause}; to delete it with no undo, pass --purge`);
    }
    context.report.warn(`could not save ${target}, so its removal cannot be undone: ${messageOf(error)}`);
    return undefined;
  }
}

function undoAdvice({ archive, leftOut }: Undo): string {
  const more = leftOut.length > MAX_NAMED ? ` and ${leftOut.length - MAX_NAMED} more` : '';
  const without =
    leftOut.length > 0 ? ` (without the ignored ${leftOut.slice(0, MAX_NAMED).join(', ')}${more})` : '';
  const command = commandLine(['ggman', 'restore', '--in-place', archive]);
  return `to undo this within ${KEPT_DAYS} days${without}, run: ${command}`;
}
