// Disk access is synchronous throughout: for thousands of tiny reads it is four times as fast.
import {
  type Dirent,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { codeOf } from '../problem.js';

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

export function readText(path: string): string | undefined {
  return unlessMissing(() => readFileSync(path, 'utf8'));
}

/** For a file that is often missing: a failed read costs more than a look. */
export function readTextIfThere(path: string): string | undefined {
  return existsSync(path) ? readText(path) : undefined;
}

export function readEntries(folder: string): Dirent[] {
  return unlessMissing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
}

/** True for a dangling link too. */
export function isTaken(path: string): boolean {
  return unlessMissing(() => lstatSync(path)) !== undefined;
}

export function isSymlink(path: string): boolean {
  return unlessMissing(() => lstatSync(path))?.isSymbolicLink() ?? false;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  } catch {
    return false;
  }
}

export function isEmptyFolder(path: string): boolean {
  return !isSymlink(path) && isFolder(path) && readdirSync(path).length === 0;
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
export function isGarbled(path: string): boolean {
  return path.includes('\uFFFD') && !isTaken(path);
}
