// Finds and removes the files that file managers leave in folders, such as `.DS_Store`.

import { type Dirent, rmSync } from 'node:fs';
import { isJunkName } from './junk-names.js';
import { childPath } from './paths.js';
import { readEntries } from './read.js';

/** Only a plain file can be junk. A folder or symlink with such a name is the user's own. */
export function isJunkFile(entry: Dirent): boolean {
  return entry.isFile() && isJunkName(entry.name);
}

/** The junk files in the folder itself, not in its subfolders. */
export function junkFilesIn(folder: string): string[] {
  return readEntries(folder)
    .filter(isJunkFile)
    .map(({ name }) => childPath(folder, name));
}

export function removeJunkFiles(folder: string): void {
  for (const file of junkFilesIn(folder)) rmSync(file, { force: true });
}
