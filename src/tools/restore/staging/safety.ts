// Keeps a damaged or crafted archive from writing outside its own folders. `StagingArea` guards what we write ourselves.
// This file checks the destinations, and the files by which git could be led elsewhere.

import { lstatSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isFollowedLink, type SavedGitDir } from '../../../archive/format.js';
import { isRefStorageElsewhere } from '../../../archive/git-text.js';
import { isInside, pathBelow, selfAndAncestors, withRealParent } from '../../../files/paths.js';
import { encodeFileName, isUtf8Name } from '../../../files/raw-names.js';
import { unlessMissing } from '../../../files/read.js';
import { rootOf } from '../../../files/roots.js';
import { isEmptyFolder } from '../../../files/staging.js';
import { Problem } from '../../../problem.js';
import type { Job, RestoreRun } from './job.js';
import { readStagedConfig } from './staged-git.js';
import type { StagingArea } from './staging-area.js';

const IN_GIT_FOLDER = /(?:^|\/)\.git(?:\/|$)/i;
/** These files send git to another folder, and a save never puts them in a git folder with objects of its own. */
const REDIRECTING_FILES = ['commondir', 'objects/info/alternates'];

export function isOccupied(path: string): boolean {
  return unlessMissing(() => lstatSync(encodeFileName(path))) !== undefined;
}

/** True if nothing is at the path, or an empty folder. */
export function isVacant(path: string): boolean {
  return !isOccupied(path) || (isUtf8Name(path) && isEmptyFolder(path));
}

/** True if a symlink or a file lies on the way from the folder `top` down to `path`. */
export function isBlockedBelow(top: string, path: string): boolean {
  const between = [...selfAndAncestors(dirname(path))].filter(
    (folder) => folder !== top && isInside(folder, top),
  );
  return between.some(
    (folder) => unlessMissing(() => lstatSync(encodeFileName(folder)))?.isDirectory() === false,
  );
}

/** The folder that takes the scratch folder for a destination. Undefined if a restore may not write there. */
export function folderBeside({ context, inPlace }: RestoreRun, destination: string): string | undefined {
  const isRoot = context.roots.some(({ real }) => real === destination);
  if (isRoot) return isVacant(destination) ? destination : undefined;
  const parent = dirname(withRealParent(destination));
  const allowedTop = inPlace ? '/' : rootOf(context.roots, parent)?.real;
  if (allowedTop === undefined || IN_GIT_FOLDER.test(pathBelow(parent, allowedTop) ?? '')) return undefined;
  return parent;
}

export function refuseUnsafeDestination(run: RestoreRun, destination: string): void {
  const restoredAbove = [...selfAndAncestors(dirname(destination))].filter((folder) =>
    run.created.has(folder),
  );
  const isBelowRestoredLink = restoredAbove.some((folder) => isBlockedBelow(dirname(folder), destination));
  if (isBelowRestoredLink) throw refused(destination, 'lies below a symlink of the archive');
  if (folderBeside(run, destination) !== undefined) return;
  const advice = 'restore under another root';
  throw new Problem(
    'failed',
    `${destination} leads out of the roots or into a git folder, and is refused; ${advice}`,
  );
}

export function refuseUnsafeContent({ manifest, staging }: Job): void {
  for (const { path } of manifest.stores) staging.assertIsInItem(path);
  for (const { path, workTree, gitDir, commonDir } of manifest.checkouts)
    for (const each of [path, workTree, gitDir, commonDir]) staging.assertIsInItem(each);
  for (const store of manifest.stores) refuseUnsafeGitDir(staging, store);
}

/** Call this when the folders are complete, and before the first is moved. */
export function refuseFoldersBelowLinks(staging: StagingArea): void {
  for (const outer of staging.folders.filter(({ action }) => action === 'create')) {
    for (const { destination } of staging.folders) {
      if (destination === outer.destination || !isInside(destination, outer.destination)) continue;
      const stagedPath = outer.stagedPath + destination.slice(outer.destination.length);
      if (isBlockedBelow(dirname(outer.stagedPath), stagedPath))
        throw refused(destination, 'lies below a symlink of the archive');
    }
  }
}

function refuseUnsafeGitDir(staging: StagingArea, store: SavedGitDir): void {
  for (const { path, target } of staging.members.values()) {
    const name = pathBelow(path, store.path);
    if (name === null) continue;
    if (REDIRECTING_FILES.includes(name)) throw refused(path, 'would send git to another folder');
    const nameInGitDir = name.replace(/^worktrees\/[^/]+\//, '');
    if (target !== undefined && (isFollowedLink(name, target) || nameInGitDir === 'commondir'))
      throw refused(path, 'is a symlink that git would write through');
    const tableList = nameInGitDir === 'reftable/tables.list' ? staging.regularFile(path) : undefined;
    if (tableList && readFileSync(encodeFileName(tableList), 'latin1').includes('/'))
      throw refused(path, 'names a table in another folder');
  }
  const refStorage = readStagedConfig(staging, store.path).get('extensions.refstorage');
  if (isRefStorageElsewhere(refStorage))
    throw refused(store.path, `keeps its refs in ${refStorage}, outside the archive`);
}

function refused(path: string, reason: string): Problem {
  return new Problem('failed', `${path} ${reason}, and is refused`);
}
