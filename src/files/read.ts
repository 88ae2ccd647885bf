// Disk access is synchronous throughout: for thousands of tiny reads it is four times as fast.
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

/** Beyond any file of git's that we read whole, and short of what would exhaust the memory. */
const LARGEST_FILE = 2 ** 27;

/** Reading it would hang or never end, for git as for us. */
export class SpecialFile extends Problem {
  constructor(path: string) {
    super('failed', `${path} is a pipe or a device, not a file; remove it`);
  }
}

/** Whether there is anything to read at a path. Throws for what must not be read. */
export function isReadable(path: string): boolean {
  const stat = unlessMissing(() => statSync(path, { throwIfNoEntry: false }));
  if (!stat) return false;
  if (stat.size > LARGEST_FILE) throw new Problem('failed', `${path} is larger than 128 MiB; look into that`);
  if (stat.isFile() || stat.isDirectory()) return true;
  if (realPath(path) === '/dev/null') return false;
  throw new SpecialFile(path);
}

const scratch = Buffer.allocUnsafe(2 ** 15);

/** A small file in one read, which cannot wait or go on for ever; undefined where that does not do. */
function readSmall(path: string, encoding: 'utf8' | 'latin1'): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    // A pipe refuses a read at a position, and a device that gives anything fills the buffer.
    const length = readSync(descriptor, scratch, 0, scratch.length, 0);
    return length < scratch.length ? scratch.toString(encoding, 0, length) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Undefined for a missing file. `latin1` gives one character a byte. */
export function readText(path: string, encoding: 'utf8' | 'latin1' = 'utf8'): string | undefined {
  return readSmall(path, encoding) ?? readTextIfThere(path, encoding);
}

/** For a file that is often missing or large: a failed read costs more than a look. */
export function readTextIfThere(path: string, encoding: 'utf8' | 'latin1' = 'utf8'): string | undefined {
  return isReadable(path) ? unlessMissing(() => readFileSync(path, encoding)) : undefined;
}

/** When a file was last written, in milliseconds. */
export function modifiedAt(path: string): number | undefined {
  return unlessMissing(() => statSync(path, { throwIfNoEntry: false }))?.mtimeMs;
}

export function readEntries(folder: string): Dirent[] {
  return unlessMissing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
}

/** True for a dangling link too. */
export function pathExists(path: string): boolean {
  return unlessMissing(() => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
}

export function isSymlink(path: string): boolean {
  return unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }))?.isSymbolicLink() ?? false;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  } catch {
    return false;
  }
}

/** The path with its symlinks resolved, or undefined where that leads nowhere. */
export function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** Node puts U+FFFD for bytes that are not UTF-8, and such a name then finds nothing. */
export function hasUndecodableName(path: string): boolean {
  return path.includes('\uFFFD') && !pathExists(path);
}
