import { renameSync, rmSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { isSymlink } from '../../files/read.js';
import { removeEmptyFolders } from '../../files/staging.js';
import type { FoundRecord } from '../../fleet/record.js';
import { noRepository } from '../../fleet/repository-of.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import { Problem } from '../../problem.js';
import { type Losses, lossesOf } from './losses.js';

export interface Removal extends Losses {
  /** The folder or symlink that goes. */
  target: string;
  /** Undefined where only a link goes. */
  layout: Layout | undefined;
}

/** What removing a repository would mean. It changes nothing. */
export async function planRemoval(
  context: Needs<'env' | 'cwd' | 'home' | 'signal' | 'boundaries' | 'git' | 'open'>,
  { path, link }: FoundRecord,
): Promise<Removal> {
  if (link && isSymlink(link)) return { target: link, layout: undefined, work: [], ignored: [] };
  if (link)
    throw new Problem('failed', `${link} lies in a linked folder; to delete the clone itself, name ${path}`);
  const layout = layoutAt(path);
  if (!layout) throw noRepository(path);
  if (context.boundaries.some((boundary) => isInside(boundary, path))) {
    throw new Problem('failed', `${path} holds the root or your home, and is never removed`);
  }
  if (layout.kind === 'submodule')
    throw new Problem('failed', `${path} is a submodule; remove it with git rm`);
  return { target: path, layout, ...(await lossesOf(context, layout)) };
}

/** Removes it, and the folders under the root that this leaves empty. */
export async function remove(
  context: Needs<'realRoot' | 'staging'>,
  { target, layout }: Removal,
): Promise<void> {
  const { realRoot } = context;
  if (!layout) unlinkSync(target);
  else {
    // It loses its name in one step, so an interruption leaves no half of a repository.
    await context.staging.use(dirname(target), (trash) => renameSync(target, join(trash, basename(target))));
    // All that `git worktree prune` would do, for this worktree alone.
    const isRegistered =
      layout.kind === 'worktree' && dirname(layout.gitDir) === join(layout.commonDir, 'worktrees');
    if (isRegistered) rmSync(layout.gitDir, { recursive: true, force: true });
  }
  removeEmptyFolders(dirname(target), (folder) => folder !== realRoot && isInside(folder, realRoot));
}
