import type { Dirent } from 'node:fs';
import { join } from 'node:path';
import { childPath } from '../../files/paths.js';
import { isReadable, readEntries, SpecialFile } from '../../files/read.js';
import type { Layout } from './layout.js';

/** Where git opens what it finds, and so would wait for ever on a pipe. */
const FLAT_FOLDERS = ['', 'info', 'objects/info', 'objects/pack', 'logs', 'logs/refs'];
const IN_WORK_TREE = ['.git', '.gitignore', '.gitattributes', '.gitmodules'];

function check(folder: string, goesDown: boolean): void {
  let entries: Dirent[] = [];
  try {
    entries = readEntries(folder);
  } catch {
    // Git will name a folder that it cannot read.
  }
  for (const entry of entries) {
    const path = childPath(folder, entry.name);
    if (entry.isDirectory() && goesDown) check(path, true);
    // The file system monitor keeps a socket here.
    else if (!entry.isFile() && !entry.isDirectory() && !entry.isSocket()) assertOrdinary(path);
  }
}

function assertOrdinary(path: string): void {
  try {
    isReadable(path);
  } catch (error) {
    if (error instanceof SpecialFile) throw error;
  }
}

/** Throws where a pipe or a device stands in the place of one of git's files. */
export function assertNoSpecialFiles({ path, gitDir, commonDir }: Layout): void {
  if (gitDir !== commonDir) check(gitDir, false);
  for (const folder of FLAT_FOLDERS) check(join(commonDir, folder), false);
  check(`${commonDir}/refs`, true);
  for (const name of IN_WORK_TREE) assertOrdinary(childPath(path, name));
}
