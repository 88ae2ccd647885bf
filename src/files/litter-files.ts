import { type Dirent, rmSync } from 'node:fs';
import { isLitter } from './litter.js';
import { child } from './paths.js';
import { readEntries } from './read.js';

/** A folder or link of such a name is somebody's own. */
export function isLitterFile(entry: Dirent): boolean {
  return entry.isFile() && isLitter(entry.name);
}

/** Only that which lies right in the folder. */
export function litterIn(folder: string): string[] {
  return readEntries(folder)
    .filter(isLitterFile)
    .map(({ name }) => child(folder, name));
}

export function removeLitter(folder: string): void {
  for (const file of litterIn(folder)) rmSync(file, { force: true });
}
