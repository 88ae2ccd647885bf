import { renameSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context, Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { isSymlink, pathExists } from '../../files/read.js';
import { removeTree } from '../../files/remove.js';
import { removeEmptyBelowRoot } from '../../files/roots.js';
import { renameToTrash, scratchName } from '../../files/scratch-name.js';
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
import { clearOldUndos, saveForUndo } from './undo.js';

const MOST_NAMED = 3;

export interface Removal {
  /** The folder or symlink that goes. */
  target: string;
  /** Undefined where only a link goes. */
  layout: Layout | undefined;
  /** Work that exists nowhere else, what depends on the clone, and what could not be checked. */
  work: string[];
  /** What could not be checked, but does not stop it. */
  warnings: string[];
  /** Paths that git ignores, and the user's own hooks. */
  ignored: string[];
}

/** The repositories elsewhere that would break. */
async function dependents(
  context: Needs<'env' | 'cwd' | 'home' | 'signal'>,
  layout: Layout,
): Promise<string[]> {
  const ties = dependenciesOn(layout, layoutsWithin(layout), await dependenciesUnderRoots(context));
  const isLocked = layout.kind === 'worktree' && pathExists(join(layout.gitDir, 'locked'));
  return [
    ...ties
      .filter(({ kind, from }) => kind !== 'remote' && !isInside(from, layout.path))
      .map(describeDependency),
    ...(isLocked ? ['a worktree that was locked against removal'] : []),
  ];
}

/** What removing a repository would mean. It changes nothing. */
export async function planRemoval(
  context: Context,
  { path, link }: FoundRecord,
  options: DeepOptions,
): Promise<Removal> {
  const nothing = { work: [], warnings: [], ignored: [] };
  if (link && isSymlink(link)) return { ...nothing, target: link, layout: undefined };
  if (link)
    throw new Problem('failed', `${link} lies in a linked folder; to delete the clone itself, name ${path}`);
  const layout = layoutAt(path);
  if (!layout) throw noRepository(path);
  if (context.boundaries.some((boundary) => isInside(boundary, path))) {
    throw new Problem('failed', `${path} holds the root or your home, and is never removed`);
  }
  if (layout.kind === 'submodule')
    throw new Problem('failed', `${path} is a submodule; remove it with git rm`);

  const removal: Removal = { ...nothing, target: path, layout };
  try {
    const signal = context.signal ?? new AbortController().signal;
    const { status, findings } = await deepExaminer(context, options)(await context.open(layout), signal);
    const detailsOf = (isWanted: boolean): string[] =>
      findings.filter(({ isUnreachable = false }) => isUnreachable === isWanted).map(({ detail }) => detail);
    const work = [...detailsOf(false), ...(await dependents(context, layout))];
    const absent = registeredWorktrees(layout.gitDir).filter(
      (worktree) => !worktree.layout && !pathExists(worktree.path),
    );
    const warnings = [
      ...detailsOf(true).map((detail) => `${detail}; judging by the disk`),
      ...absent.map(
        (worktree) => `its worktree ${worktree.path} is not there, so its files were not checked`,
      ),
    ];
    return { ...removal, work, warnings, ignored: status.ignored ?? [] };
  } catch (error) {
    context.signal?.throwIfAborted();
    return { ...removal, work: [`whatever git could not read: ${messageOf(error)}`] };
  }
}

/** All that `git worktree prune` would do for this one. Half an entry would damage the clone, so it first moves out. */
function removeEntry({ gitDir, commonDir }: Layout, trash: string): void {
  const name = scratchName('trash') + basename(gitDir).slice(0, 60);
  // A later run finishes the trash, but that may be on another file system.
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

/** Removes it for good, and the folders under the root that this leaves empty. */
function remove({ roots }: Needs<'roots'>, { target, layout }: Removal): void {
  if (!layout) unlinkSync(target);
  else {
    const trash = renameToTrash(target);
    if (layout.kind === 'worktree' && dirname(layout.gitDir) === join(layout.commonDir, 'worktrees'))
      removeEntry(layout, trash);
    removeTree(trash);
  }
  removeEmptyBelowRoot(roots, dirname(target));
}

export interface RemoveOptions extends Pick<DeepOptions, 'offline' | 'timeoutSeconds'> {
  /** Keep no archive. */
  purge?: boolean;
}

/** Saves it, removes it, and reports how to undo that. Where it cannot be saved, it warns and goes on. */
export async function removeWithUndo(
  context: Context,
  removal: Removal,
  options: RemoveOptions,
): Promise<void> {
  const { report, signal } = context;
  const { target, layout } = removal;
  const warn = (error: unknown): undefined => {
    signal?.throwIfAborted();
    report.warn(`could not save ${target}, so its removal cannot be undone: ${messageOf(error)}`);
  };
  clearOldUndos(context);
  const undo = layout && !options.purge ? await saveForUndo(context, target, options).catch(warn) : undefined;
  remove(context, removal);
  if (!undo) return;
  const { archive, left } = undo;
  const more = left.length > MOST_NAMED ? ` and ${left.length - MOST_NAMED} more` : '';
  const without =
    left.length > 0 ? ` (without the ignored ${left.slice(0, MOST_NAMED).join(', ')}${more})` : '';
  report.warn(`to undo this within 30 days${without}, run: ${commandLine(['ggman', 'restore', archive])}`);
}
