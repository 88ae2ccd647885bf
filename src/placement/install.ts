// Moves a finished repository from a scratch folder to its destination, so that a clone appears whole or not
// at all. One rename is the point of no return. What must follow it, or be undone if it never happens, is
// first written to the scratch folder's journal. Releasing that folder carries out the journal, in this run or,
// after a crash, in a later one; see files/journal.ts.
import { renameSync } from 'node:fs';
import { join, relative } from 'node:path';
import { folderIdentity, writeJournal } from '../files/journal.js';
import { removeJunkFiles } from '../files/junk-files.js';
import { pathExists } from '../files/read.js';
import { isEmptyFolder } from '../files/staging.js';
import { Problem } from '../problem.js';

/** What is at the destination: nothing, an empty folder to fill, or a repository to replace. */
export type InstallMode = 'new' | 'fill' | 'replace';

/** An empty folder is filled and not replaced, because it may be a shell's current folder. */
function fillEmptyFolder(scratch: string, repository: string, destination: string): void {
  if (!isEmptyFolder(destination)) {
    throw new Problem('failed', `${destination} is no longer empty; move it away`);
  }
  // The repository may track a file with the name of a junk file, such as .DS_Store.
  removeJunkFiles(destination);
  // This entry moves first, and the journal moves the rest. If two runs compete, only one can rename it.
  const firstEntry = pathExists(join(repository, '.git')) ? '.git' : 'objects';
  const source = join(repository, firstEntry);
  const target = join(destination, firstEntry);
  writeJournal(scratch, {
    goal: { path: target, identity: folderIdentity(source) },
    spill: { name: relative(scratch, repository), into: destination },
  });
  renameSync(source, target);
}

/** The old folder moves into the scratch folder. It is deleted with that, or put back if the new one never arrives. */
function replaceFolder(scratch: string, repository: string, destination: string): void {
  writeJournal(scratch, {
    goal: { path: destination, identity: folderIdentity(repository) },
    original: { name: 'old', home: destination },
  });
  renameSync(destination, join(scratch, 'old'));
  renameSync(repository, destination);
}

/** Moves `repository`, which lies in `scratch`, to `destination`. The caller must then release the scratch folder. */
export function install(scratch: string, repository: string, destination: string, mode: InstallMode): void {
  if (mode === 'fill') fillEmptyFolder(scratch, repository, destination);
  else if (mode === 'replace') replaceFolder(scratch, repository, destination);
  else renameSync(repository, destination);
}
