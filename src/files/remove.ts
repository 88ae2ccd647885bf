// Removes folders: empty ones, or a whole tree.

import { chmodSync, lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { selfAndAncestors } from './paths.js';
import { isRealFolder, pathExists } from './read.js';

/** Removes `folder` and then the folders above it, for as long as each is empty and `mayRemove` allows it. */
export function removeEmptyFolders(folder: string, mayRemove: (folder: string) => boolean): void {
  for (const candidate of selfAndAncestors(folder)) {
    if (!mayRemove(candidate)) return;
    try {
      if (pathExists(candidate)) rmdirSync(candidate);
    } catch {
      // The folder is not empty, or is not ours to remove.
      return;
    }
  }
}

/**
 * Like `rm -rf`, but it also removes read-only folders, as git-annex and Go make them. It follows no symlink.
 */
export function removeTree(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    if (isRealFolder(path)) makeFoldersWritable(Buffer.from(path));
    rmSync(path, { recursive: true, force: true });
  }
}

/** The path is a buffer, because a name need not be UTF-8. */
function makeFoldersWritable(folder: Buffer): void {
  chmodSync(folder, 0o700);
  for (const name of readdirSync(folder, 'buffer')) {
    const path = Buffer.concat([folder, Buffer.from('/'), name]);
    if (lstatSync(path).isDirectory()) makeFoldersWritable(path);
  }
}
