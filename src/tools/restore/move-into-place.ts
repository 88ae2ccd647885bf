// Gives the completed folders of an item their names. All of it is synchronous, so no signal handler runs in between.

import { mkdirSync, renameSync, rmdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { removeJunkFiles } from '../../files/junk-files.js';
import { withRealParent } from '../../files/paths.js';
import { encodeFileName, isUtf8Name, namesIn } from '../../files/raw-names.js';
import { rootOf } from '../../files/roots.js';
import { layoutAt } from '../../git/disk/layout.js';
import { install } from '../../placement/install.js';
import { Problem } from '../../problem.js';
import type { Job } from './staging/job.js';
import {
  folderBeside,
  isOccupied,
  isVacant,
  refuseFoldersBelowLinks,
  refuseUnsafeDestination,
} from './staging/safety.js';
import type { StagedFolder } from './staging/staging-area.js';

export function moveIntoPlace(job: Job): void {
  const { staging } = job;
  refuseFoldersBelowLinks(staging);
  staging.applyDirectoryModes();
  const folders = staging.folders.filter(({ action }) => action === 'create');
  // A folder goes before those that lie in it.
  folders.sort((a, b) => a.destination.length - b.destination.length);
  for (const folder of folders) {
    // The folders on the way there may have changed since the item was unpacked.
    if (staging.manifestFolders.includes(folder)) refuseUnsafeDestination(job, folder.destination);
    moveFolder(folder);
    job.created.add(folder.destination);
    if (job.inPlace) linkIntoRoot(job, folder);
  }
}

function moveFolder({ stagedPath, destination, scratch }: StagedFolder): void {
  if (!isVacant(destination))
    throw new Problem('failed', `${destination} has been taken in the meantime; move it away`);
  if (isOccupied(destination)) {
    // A shell may be standing in the empty folder, so that is filled and not replaced, where `install` can do it.
    const canFill = isUtf8Name(stagedPath) && layoutAt(stagedPath) && namesIn(stagedPath).every(isUtf8Name);
    if (scratch && canFill) {
      install(scratch, stagedPath, destination, 'fill');
      return;
    }
    removeJunkFiles(destination);
    rmdirSync(destination);
  }
  mkdirSync(encodeFileName(dirname(destination)), { recursive: true });
  renameSync(encodeFileName(stagedPath), encodeFileName(destination));
}

/** A clone that was linked into a root gets its link back, if that path is free and still under a root. */
function linkIntoRoot(job: Job, { saved: { foundAt }, destination }: StagedFolder): void {
  if (!foundAt || isOccupied(foundAt) || !rootOf(job.context.roots, withRealParent(foundAt))) return;
  if (folderBeside(job, foundAt) === undefined) return;
  mkdirSync(dirname(foundAt), { recursive: true });
  symlinkSync(destination, foundAt);
  job.created.add(foundAt);
}
