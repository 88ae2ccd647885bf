// A manifest may list `app/lib` before `app`. The folder `app` then exists by the time that its own clone is
// made, and `git clone` would refuse it. So the outer clone is made in a scratch folder, and its files are
// moved in around the inner clones, which stay untouched.

import { type Dirent, renameSync } from 'node:fs';
import { join, relative } from 'node:path';
import { folderIdentity, writeJournal } from '../../files/journal.js';
import { isJunkFile, removeJunkFiles } from '../../files/junk-files.js';
import { childPath } from '../../files/paths.js';
import { isRealFolder, pathExists, readEntries } from '../../files/read.js';
import { UNFINISHED_PREFIX } from '../../files/scratch-name.js';
import { layoutAt } from '../../git/disk/layout.js';
import { Problem } from '../../problem.js';

/** The repositories below a folder that holds nothing else. For any other path, the list is empty. */
export function innerClonesOf(folder: string): string[] {
  if (!isRealFolder(folder) || layoutAt(folder)) return [];
  const clones: string[] = [];
  const foldersToRead = [folder];
  try {
    for (const current of foldersToRead) {
      for (const entry of entriesThatCount(current)) {
        if (!entry.isDirectory()) return [];
        const path = childPath(current, entry.name);
        if (layoutAt(path)) clones.push(path);
        else foldersToRead.push(path);
      }
    }
  } catch {
    // A folder that cannot be read may hold anything.
    return [];
  }
  return clones;
}

/**
 * Moves the `.git` of a fresh clone into `destination`. The other files follow when the scratch folder is
 * released, by its journal, so a later run can finish the job if this one is killed.
 */
export function installAroundClones(scratch: string, fresh: string, destination: string): void {
  if (!pathExists(join(fresh, '.git'))) {
    throw new Problem('failed', `${destination} holds other clones, so it cannot become a bare repository`);
  }
  for (const folder of sharedFolders(fresh, destination)) removeJunkFiles(folder);
  const goal = { path: join(destination, '.git'), identity: folderIdentity(join(fresh, '.git')) };
  writeJournal(scratch, { goal, spill: { name: relative(scratch, fresh), into: destination } });
  renameSync(join(fresh, '.git'), goal.path);
}

/** The existing folders that get files from the fresh clone. Throws if a file of that clone has no room. */
function sharedFolders(fresh: string, existing: string): string[] {
  const folders = [existing];
  for (const { name } of entriesThatCount(existing)) {
    const freshPath = childPath(fresh, name);
    const existingPath = childPath(existing, name);
    if (!pathExists(freshPath)) continue;

    const areBothFolders = isRealFolder(freshPath) && isRealFolder(existingPath);
    // Git checks out a submodule as an empty folder, which needs no room.
    if (areBothFolders && readEntries(freshPath).length === 0) continue;
    if (!areBothFolders || layoutAt(existingPath)) {
      throw new Problem('failed', `it has files of its own at ${existingPath}; move away what is there`);
    }
    folders.push(...sharedFolders(freshPath, existingPath));
  }
  return folders;
}

function entriesThatCount(folder: string): Dirent[] {
  return readEntries(folder).filter(
    (entry) => !isJunkFile(entry) && !entry.name.startsWith(UNFINISHED_PREFIX),
  );
}
