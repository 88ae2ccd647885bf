// Reads files and folders that we do not control. A missing path is an ordinary answer here, and no read can
// hang on a pipe or use up the memory.
//
// Disk access is synchronous throughout, because for thousands of tiny reads that is four times as fast.

import {
  closeSync,
  constants,
  type Dirent,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { codeOf, Problem } from '../problem.js';

/** What `read` gives, or undefined where the path does not exist. Any other failure is thrown. */
export function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Larger than any file of git's that we read whole, and small enough to fit in memory. */
const MAX_FILE_BYTES = 128 * 2 ** 20;

/** A pipe or device stands where a file should be. Reading it would hang or never end, for git as for us. */
export class SpecialFile extends Problem {
  constructor(path: string) {
    super('failed', `${path} is a pipe or a device, not a file; remove it`);
  }
}

/** Whether there is anything to read at a path. Throws for a pipe, a device or a huge file. */
export function isReadable(path: string): boolean {
  const stat = unlessMissing(() => statSync(path, { throwIfNoEntry: false }));
  if (!stat) return false;
  if (stat.size > MAX_FILE_BYTES)
    throw new Problem('failed', `${path} is larger than 128 MiB; look into that`);
  if (stat.isFile() || stat.isDirectory()) return true;
  // People link a config file to /dev/null to turn it off.
  if (realPath(path) === '/dev/null') return false;
  throw new SpecialFile(path);
}

const smallFileBuffer = Buffer.allocUnsafe(32 * 1024);

/** The fast path of `readText`: one read and no stat. Returns undefined for all but a small, plain file. */
function readSmall(path: string, encoding: 'utf8' | 'latin1'): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    // A pipe refuses a read at a position, and a device that gives anything fills the buffer.
    const length = readSync(descriptor, smallFileBuffer, 0, smallFileBuffer.length, 0);
    return length < smallFileBuffer.length ? smallFileBuffer.toString(encoding, 0, length) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A file's text, or undefined if it is missing. `latin1` gives one character for each byte. */
export function readText(path: string, encoding: 'utf8' | 'latin1' = 'utf8'): string | undefined {
  return readSmall(path, encoding) ?? readTextIfThere(path, encoding);
}

/**
 * `readText` for a file that is often missing or large. It stats first, which costs less than a failed read.
 */
export function readTextIfThere(path: string, encoding: 'utf8' | 'latin1' = 'utf8'): string | undefined {
  return isReadable(path) ? unlessMissing(() => readFileSync(path, encoding)) : undefined;
}

/** When a file was last written, in milliseconds. */
export function modifiedAt(path: string): number | undefined {
  return unlessMissing(() => statSync(path, { throwIfNoEntry: false }))?.mtimeMs;
}

/** A missing folder has no entries. */
export function readEntries(folder: string): Dirent[] {
  return unlessMissing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
}

/** True for a dangling symlink too. */
export function pathExists(path: string): boolean {
  return unlessMissing(() => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
}

export function isSymlink(path: string): boolean {
  return unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }))?.isSymbolicLink() ?? false;
}

/** True for a folder, but not for a symlink to one. */
export function isRealFolder(path: string): boolean {
  return isFolder(path) && !isSymlink(path);
}

/** True for a symlink to a folder too. */
export function isFolder(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  } catch {
    return false;
  }
}

/** The path with its symlinks resolved, or undefined if it does not exist. */
export function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** Node puts U+FFFD for bytes that are not UTF-8, and the file can then not be found by that name. */
export function hasUndecodableName(path: string): boolean {
  return path.includes('\uFFFD') && !pathExists(path);
}
