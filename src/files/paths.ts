import { basename, dirname, join, resolve, sep } from 'node:path';
import { realPath } from './read.js';

/** `join` for a normal folder and one name, without the cost of normalising again. */
export function childPath(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
}

/** True for the folder itself too. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(childPath(folder, ''));
}

/** The path below `folder` with forward slashes, `.` for the folder itself, or null outside it. */
export function pathBelow(path: string, folder: string): string | null {
  if (!isInside(path, folder)) return null;
  return path.slice(childPath(folder, '').length).replaceAll(sep, '/') || '.';
}

/** The path itself, then each folder above it. */
export function* selfAndAncestors(path: string): Generator<string, void> {
  yield path;
  if (dirname(path) !== path) yield* selfAndAncestors(dirname(path));
}

/** Resolves the symlinks in as much of the path as exists. */
export function realLocation(path: string): string {
  return realPath(path) ?? (dirname(path) === path ? path : withRealParent(path));
}

/** Resolves all symlinks but the last part, so a link stays the link. */
export function withRealParent(path: string): string {
  return join(realLocation(dirname(path)), basename(path));
}

export function expandPath(path: string, { cwd, home }: { cwd: string; home: string }): string {
  return /^~(?:\/|$)/.test(path) ? resolve(home, `.${path.slice(1)}`) : resolve(cwd, path);
}
