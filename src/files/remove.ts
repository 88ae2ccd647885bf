// Removing folders.

import { chmodSync, lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { selfAndAncestors } from './paths.js';
import { isFolder, isSymlink, pathExists } from './read.js';

/** Removes `folder` and those above it for as long as they are empty and `mayGo`. */
export function removeEmptyFolders(folder: string, mayGo: (folder: string) => boolean): void {
  for (const candidate of selfAndAncestors(folder)) {
    if (!mayGo(candidate)) return;
    try {
      if (pathExists(candidate)) rmdirSync(candidate);
    } catch {
      return;
    }
  }
}

function makeWritable(folder: Buffer): void {
  chmodSync(folder, 0o700);
  for (const name of readdirSync(folder, 'buffer')) {
    const path = Buffer.concat([folder, Buffer.from('/'), name]);
    if (lstatSync(path).isDirectory()) makeWritable(path);
  }
}

/** Also takes read-only folders, as git-annex and Go make them. It follows no symlink. */
export function removeTree(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    if (!isSymlink(path) && isFolder(path)) makeWritable(Buffer.from(path));
    rmSync(path, { recursive: true, force: true });
  }
}
