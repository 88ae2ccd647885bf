// Finds out what a record stands for on the disk.

import type { Context } from '../../context/context.js';
import { realLocation } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { type Layout, layoutNamed } from '../../git/disk/layout.js';
import type { Repository } from '../../git/repository.js';
import { foundRecord } from '../../placement/locate.js';
import type { FoundRecord, RepoRecord } from '../../record/record.js';
import { noRepository, pathOf } from '../../record/repository-of.js';

export interface SaveTarget {
  record: FoundRecord;
  /** The folder in which the save starts. For a worktree or submodule this is its clone, which has its objects. */
  top: string;
  /** Undefined for a file or folder that is in no repository. */
  layout?: Layout;
  /** Also undefined for a repository that is too damaged to open. */
  repository?: Repository;
}

/** The clone or bare repository in whose folder a git folder lies. */
export function ownerOfGitDir(commonDir: string): string {
  return commonDir.replace(/\/\.git(?:\/.*)?$/s, '');
}

export async function targetOf(context: Context, given: RepoRecord): Promise<SaveTarget> {
  const givenPath = pathOf(context, given);
  if (given.kind === 'stray') return { record: given as FoundRecord, top: givenPath };

  // If the folder of a worktree is gone, all that is left of it is in its repository.
  const path = given.worktreeOf && !pathExists(givenPath) ? given.worktreeOf : givenPath;
  const found = layoutNamed(path);
  if (!found) throw noRepository(path);
  // The walk over its files meets the same failure, and deals with it.
  const repository = await openOrUndefined(context, found);
  const layout = repository ?? found;
  const isPartOfClone = layout.kind === 'worktree' || layout.kind === 'submodule';
  const hasClone = isPartOfClone && pathExists(layout.commonDir);
  const top = hasClone ? ownerOfGitDir(realLocation(layout.commonDir)) : layout.path;
  return { record: foundRecord(context, layout, given.link ?? layout.path), top, layout, repository };
}

async function openOrUndefined(context: Context, layout: Layout): Promise<Repository | undefined> {
  try {
    return await context.open(layout);
  } catch {
    return undefined;
  }
}
