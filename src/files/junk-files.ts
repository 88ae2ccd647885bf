import { type Dirent, rmSync } from 'node:fs';
import { isJunkName } from './junk-names.js';
import { childPath } from './paths.js';
import { readEntries } from './read.js';

/** A folder or link of such a name is somebody's own. */
export function isJunkFile(entry: Dirent): boolean {
  return entry.isFile() && isJunkName(entry.name);
}

/** Only that which lies right in the folder. */
export function junkFilesIn(folder: string): string[] {
  return readEntries(folder)
    .filter(isJunkFile)
    .map(({ name }) => childPath(folder, name));
}

export function removeJunkFiles(folder: string): void {
  for (const file of junkFilesIn(folder)) rmSync(file, { force: true });
}
