// Joining, comparing and resolving paths. All but `expandPath` expect absolute, normalised paths.

import { basename, dirname, join, resolve, sep } from 'node:path';
import { realPath } from './read.js';

/** `join` for a folder and one name. It skips normalising, which is a large part of the cost of a scan. */
export function childPath(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
}

/** True for the folder itself too. It compares the text, and follows no symlink. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(childPath(folder, ''));
}

/** The path below `folder` with forward slashes, `.` for the folder itself, or null outside it. */
export function pathBelow(path: string, folder: string): string | null {
  if (!isInside(path, folder)) return null;
  const below = path.slice(childPath(folder, '').length);
  return below === '' ? '.' : below.replaceAll(sep, '/');
}

/** The path itself, then each folder above it. */
export function* selfAndAncestors(path: string): Generator<string, void> {
  yield path;
  const parent = dirname(path);
  if (parent !== path) yield* selfAndAncestors(parent);
}

/** Whether one of the folders lies above the path. The path itself does not count. */
export function hasFolderAbove(folders: ReadonlySet<string>, path: string): boolean {
  return [...selfAndAncestors(path)].some((folder) => folder !== path && folders.has(folder));
}

/** Resolves the symlinks in as much of the path as exists. */
export function realLocation(path: string): string {
  const real = realPath(path);
  if (real !== undefined) return real;
  return dirname(path) === path ? path : withRealParent(path);
}

/** Resolves the symlinks in all but the last part, so the path of a symlink still names that symlink. */
export function withRealParent(path: string): string {
  return join(realLocation(dirname(path)), basename(path));
}

/** Makes a path that the user typed absolute. A leading `~` is the home folder. */
export function expandPath(path: string, { cwd, home }: { cwd: string; home: string }): string {
  const startsAtHome = path === '~' || path.startsWith('~/');
  return startsAtHome ? resolve(home, `.${path.slice(1)}`) : resolve(cwd, path);
}
