// Tells a full disk from other failures. Save and restore each write to two folders, the temporary one and their
// destination, and neither git nor a failed `write` says which of them has no room.

import { statfsSync } from 'node:fs';
import { selfAndAncestors } from '../files/paths.js';
import { isFolder } from '../files/read.js';
import { messageOf } from '../problem.js';

/** Git reports a full disk only in words. Node's messages for ENOSPC and EDQUOT have them too. */
const DISK_FULL = /no space left on device|disk quota exceeded|EDQUOT|out of diskspace/i;

export function isDiskFull(error: unknown): boolean {
  return DISK_FULL.test(messageOf(error));
}

/** The free bytes on the disk that has this path, or would have it. */
function freeBytes(path: string): number {
  const existing = [...selfAndAncestors(path)].find(isFolder) ?? '/';
  const { bavail, bsize, files, ffree } = statfsSync(existing);
  const isOutOfInodes = files > 0 && ffree === 0;
  return isOutOfInodes ? 0 : bavail * bsize;
}

/** Names the one of these folders that has the least room. */
export function describeFullDisk(folders: readonly string[]): string {
  const [fullest] = folders.toSorted((a, b) => freeBytes(a) - freeBytes(b));
  return `the disk is full: there is no space left in ${fullest}`;
}
