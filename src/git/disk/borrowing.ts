// The ways in which other folders depend on where a repository is.
import { dirname, resolve } from 'node:path';
import { isTaken, readEntries, readText, realPath } from '../../files/read.js';
import { type Layout, layoutAt } from './layout.js';

/** The linked worktrees of a repository that git would not prune: those that exist or are locked. */
export function linkedWorktrees(gitDir: string): string[] {
  return readEntries(`${gitDir}/worktrees`).flatMap(({ name }) => {
    const folder = `${gitDir}/worktrees/${name}`;
    const recorded = readText(`${folder}/gitdir`)?.replace(/\n$/, '');
    if (!recorded) return [];
    const path = dirname(resolve(folder, recorded));
    const pointsTo = layoutAt(path)?.gitDir;
    if (pointsTo === undefined) return isTaken(`${folder}/locked`) ? [path] : [];
    // A copy of a repository lists the worktrees of the original too.
    return pointsTo === realPath(folder) || !isTaken(pointsTo) ? [path] : [];
  });
}

/** The object stores that a clone made with `--shared` or `--reference` borrows from, as written. */
export function alternates({ commonDir }: Layout): string[] {
  const lines = readText(`${commonDir}/objects/info/alternates`)?.split('\n') ?? [];
  return lines.filter((line) => line !== '' && !line.startsWith('#'));
}

/** The git folders of a repository's submodules, checked out or not, at any depth. */
export function submoduleGitDirs(gitDir: string): string[] {
  const below = (folder: string): string[] =>
    readEntries(folder)
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => resolve(folder, name))
      .flatMap((path) => (isTaken(`${path}/HEAD`) ? [path, ...submoduleGitDirs(path)] : below(path)));
  return below(`${gitDir}/modules`);
}
