// The ways in which other folders depend on where a repository is.

import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { realLocation } from '../../files/paths.js';
import { pathExists, readEntries, readText, readTextIfThere } from '../../files/read.js';
import { type Layout, layoutAt } from './layout.js';

export interface RegisteredWorktree {
  /** Where it is, or else where git last knew it to be. */
  path: string;
  gitDir: string;
  /** Undefined where it is not there, or belongs to the repository that this one is a copy of. */
  layout: Layout | undefined;
  /** It is there, but its `.git` names a git folder that is gone, as after a move of the repository. */
  isCutOff: boolean;
  isLocked: boolean;
}

/** A worktree that has moved along with its repository, found by the end of its old path. */
function movedAlong(commonDir: string, oldPath: string, name: string): Layout | undefined {
  const parts = oldPath.split('/');
  const candidates = [dirname(commonDir), commonDir].flatMap((top) =>
    parts.slice(1).map((_, index) => join(top, ...parts.slice(index + 1))),
  );
  return candidates
    .map((path) => layoutAt(path))
    .find((layout) => layout?.gitDir.endsWith(`/worktrees/${name}`) && !pathExists(layout.gitDir));
}

export function registeredWorktrees(commonDir: string): RegisteredWorktree[] {
  if (!existsSync(`${commonDir}/worktrees`)) return [];
  return readEntries(`${commonDir}/worktrees`).flatMap(({ name }) => {
    const gitDir = realLocation(`${commonDir}/worktrees/${name}`);
    if (!pathExists(`${gitDir}/HEAD`)) return [];
    const path = realLocation(
      dirname(resolve(gitDir, readText(`${gitDir}/gitdir`)?.replace(/\n$/, '') || 'unknown/.git')),
    );
    const found = layoutAt(path) ?? movedAlong(commonDir, path, name);
    const isCutOff = found !== undefined && !pathExists(found.gitDir);
    const layout = found?.gitDir === gitDir || isCutOff ? found : undefined;
    return { path: layout?.path ?? path, gitDir, layout, isCutOff, isLocked: pathExists(`${gitDir}/locked`) };
  });
}

/** The linked worktrees of a repository that git would not prune: those that exist or are locked. */
export function linkedWorktrees(gitDir: string): string[] {
  return registeredWorktrees(gitDir).flatMap(({ path, layout, isLocked }) =>
    layout || (isLocked && !pathExists(path)) ? path : [],
  );
}

function alternatesIn(objects: string): string[] {
  const lines = readTextIfThere(`${objects}/info/alternates`)?.split('\n') ?? [];
  return lines.filter((line) => line !== '' && !line.startsWith('#'));
}

/** The object stores that a clone made with `--shared` or `--reference` borrows from, as written. */
export const alternates = ({ commonDir }: Layout): string[] => alternatesIn(`${commonDir}/objects`);

/** A repository's folder of objects, and then all that it borrows from. */
export function objectFolders({ commonDir }: Layout): string[] {
  const folders = new Set([realLocation(`${commonDir}/objects`)]);
  for (const folder of folders)
    for (const line of alternatesIn(folder)) folders.add(realLocation(resolve(folder, line)));
  return [...folders];
}

/** The git folders of a repository's submodules, checked out or not. */
export function submoduleGitDirs(gitDir: string, { nested = true } = {}): string[] {
  if (!existsSync(`${gitDir}/modules`)) return [];
  const below = (folder: string): string[] =>
    readEntries(folder)
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => resolve(folder, name))
      .flatMap((path) =>
        pathExists(`${path}/HEAD`) ? [path, ...(nested ? submoduleGitDirs(path) : [])] : below(path),
      );
  return below(`${gitDir}/modules`);
}
