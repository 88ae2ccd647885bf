// Refuses a repository in which a named pipe or a device has taken the place of one of git's files. Git would open
// it and wait for ever, and one such repository would hold up a whole run.
import { type Dirent, existsSync } from 'node:fs';
import { join } from 'node:path';
import { childPath } from '../../files/paths.js';
import { isReadable, readEntries, SpecialFile } from '../../files/read.js';
import type { Layout } from './layout.js';

/** Git opens the files that it finds directly in these parts of a git folder, and all below `refs`. */
const FOLDERS_THAT_GIT_READS = ['', 'info', 'objects/info', 'objects/pack', 'logs', 'logs/refs'];
const WORK_TREE_FILES_THAT_GIT_READS = ['.git', '.gitignore', '.gitattributes', '.gitmodules'];

/** Follows symlinks. */
function checkFile(path: string): void {
  try {
    isReadable(path);
  } catch (error) {
    // Git will report any other trouble.
    if (error instanceof SpecialFile) throw error;
  }
}

function checkFolder(folder: string, { recursive = false } = {}): void {
  let entries: Dirent[] = [];
  try {
    entries = readEntries(folder);
  } catch {
    // Git will name a folder that it cannot read.
  }
  for (const entry of entries) {
    // The file system monitor keeps a socket in the git folder.
    if (entry.isFile() || entry.isSocket()) continue;
    const path = childPath(folder, entry.name);
    if (!entry.isDirectory()) checkFile(path);
    else if (recursive) checkFolder(path, { recursive });
  }
}

/** Throws `SpecialFile` for the first one. */
export function assertNoSpecialFiles({ path, gitDir, commonDir }: Layout): void {
  if (gitDir !== commonDir) checkFolder(gitDir);
  for (const folder of FOLDERS_THAT_GIT_READS) checkFolder(join(commonDir, folder));
  checkFolder(`${commonDir}/refs`, { recursive: true });
  for (const each of new Set([commonDir, gitDir])) {
    if (existsSync(`${each}/reftable`)) checkFolder(`${each}/reftable`);
  }
  for (const name of WORK_TREE_FILES_THAT_GIT_READS) checkFile(childPath(path, name));
}
