// Finds the other folders that a repository is tied to: its linked worktrees, the object stores that it borrows
// from, and the git folders of its submodules.
//
// A linked worktree is tied by two links. Its `.git` file names `<repository>/worktrees/<name>`, and the file
// `gitdir` in there names that `.git` file. Both are absolute paths, or both relative (`--relative-paths`).
// Moving either side by hand breaks links, and we still want to find the worktree, which may hold work.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { realLocation, selfAndAncestors } from '../../files/paths.js';
import { pathExists, readEntries, readText, readTextIfThere } from '../../files/read.js';
import { type Layout, layoutAt } from './layout.js';

export interface RegisteredWorktree {
  /** Where the worktree is, or else where git expects it. */
  path: string;
  gitDir: string;
  /** Undefined if the worktree is not there, or belongs to the repository that this one is a copy of. */
  layout: Layout | undefined;
  /** The worktree is there, but its `.git` names a git folder that is gone, as after a move of the repository. */
  isCutOff: boolean;
  isLocked: boolean;
}

/** The git folders of a repository's linked worktrees. */
export function worktreeGitDirs(commonDir: string): string[] {
  if (!existsSync(`${commonDir}/worktrees`)) return [];
  return readEntries(`${commonDir}/worktrees`)
    .map(({ name }) => realLocation(`${commonDir}/worktrees/${name}`))
    .filter((gitDir) => pathExists(`${gitDir}/HEAD`));
}

/** The path of the worktree's `.git` file, as its git folder has it. */
function linkToWorktree(gitDir: string): string {
  return readText(`${gitDir}/gitdir`)?.replace(/\n$/, '') || 'unknown/.git';
}

/** True if the worktree's `.git` names a git folder that is gone, and that had the same name as `gitDir`. */
function pointsToFormer(gitDir: string, worktree: Layout): boolean {
  return worktree.gitDir.endsWith(`/worktrees/${basename(gitDir)}`) && !pathExists(worktree.gitDir);
}

/**
 * True if `worktree` was linked to `gitDir` with relative paths, and the repository has moved since. The
 * worktree's `.git` still tells where `gitDir` was, and from there the link in `gitDir` leads back to it.
 */
function wasLinkedRelatively(gitDir: string, worktree: Layout): boolean {
  if (!pointsToFormer(gitDir, worktree)) return false;
  const link = linkToWorktree(gitDir);
  return !isAbsolute(link) && resolve(worktree.gitDir, link) === join(worktree.path, '.git');
}

/** Looks for a worktree inside the repository's folder, which has moved along with it, by the end of its old path. */
function findMovedAlong(commonDir: string, gitDir: string, oldPath: string): Layout | undefined {
  const parts = oldPath.split('/');
  for (const top of [dirname(commonDir), commonDir]) {
    for (let first = 1; first < parts.length; first++) {
      const layout = layoutAt(join(top, ...parts.slice(first)));
      if (layout && pointsToFormer(gitDir, layout)) return layout;
    }
  }
  return undefined;
}

/**
 * Looks for a worktree with relative links that stayed where it was when the repository moved. Such a link
 * climbs to a folder that held both, and this tries each folder above the repository for that one. A worktree
 * anywhere else shows up only in a scan; see `isLeftBehindBy`.
 */
function findLeftBehind(gitDir: string, link: string): Layout | undefined {
  if (isAbsolute(link)) return undefined;
  const wayDown = dirname(link).replace(/^(?:\.\.\/)+/, '');
  for (const folder of selfAndAncestors(gitDir)) {
    const layout = layoutAt(join(folder, wayDown));
    if (layout && wasLinkedRelatively(gitDir, layout)) return layout;
  }
  return undefined;
}

function registeredWorktree(commonDir: string, gitDir: string): RegisteredWorktree {
  const link = linkToWorktree(gitDir);
  const expectedPath = realLocation(dirname(resolve(gitDir, link)));
  const isLocked = pathExists(`${gitDir}/locked`);

  const atExpectedPath = layoutAt(expectedPath);
  if (atExpectedPath?.gitDir === gitDir)
    return { path: expectedPath, gitDir, layout: atExpectedPath, isCutOff: false, isLocked };

  const found =
    findLeftBehind(gitDir, link) ?? atExpectedPath ?? findMovedAlong(commonDir, gitDir, expectedPath);
  const isCutOff = found !== undefined && !pathExists(found.gitDir);
  const layout = isCutOff ? found : undefined;
  return { path: layout?.path ?? expectedPath, gitDir, layout, isCutOff, isLocked };
}

/** Every linked worktree that the repository has on its list, whether or not it is still there. */
export function registeredWorktrees(commonDir: string): RegisteredWorktree[] {
  return worktreeGitDirs(commonDir).map((gitDir) => registeredWorktree(commonDir, gitDir));
}

/**
 * True if a worktree that a scan has found belongs to the repository at `commonDir`, although its relative links
 * broke when that repository was moved by hand.
 */
export function isLeftBehindBy(commonDir: string, worktree: Layout): boolean {
  const gitDir = realLocation(`${commonDir}/worktrees/${basename(worktree.gitDir)}`);
  if (!wasLinkedRelatively(gitDir, worktree)) return false;
  // Another repository may have a worktree of the same name at the same distance, and still have it.
  const { layout } = registeredWorktree(commonDir, gitDir);
  return layout === undefined || layout.path === worktree.path;
}

/** The paths of the linked worktrees that git would not prune: those that exist or are locked. */
export function linkedWorktrees(commonDir: string): string[] {
  return registeredWorktrees(commonDir)
    .filter(({ path, layout, isLocked }) => layout !== undefined || (isLocked && !pathExists(path)))
    .map(({ path }) => path);
}

function alternatesIn(objectFolder: string): string[] {
  const lines = readTextIfThere(`${objectFolder}/info/alternates`)?.split('\n') ?? [];
  return lines.filter((line) => line !== '' && !line.startsWith('#'));
}

/** The object stores that a clone made with `--shared` or `--reference` borrows from, as its files spell them. */
export function alternates({ commonDir }: Layout): string[] {
  return alternatesIn(`${commonDir}/objects`);
}

/** A repository's own folder of objects, followed by all that it borrows from, directly or not. */
export function objectFolders({ commonDir }: Layout): string[] {
  const folders = new Set([realLocation(`${commonDir}/objects`)]);
  // The loop also visits what it adds.
  for (const folder of folders) {
    for (const line of alternatesIn(folder)) folders.add(realLocation(resolve(folder, line)));
  }
  return [...folders];
}

/** The git folders of a repository's submodules, checked out or not. `nested` adds their submodules too. */
export function submoduleGitDirs(gitDir: string, { nested = true } = {}): string[] {
  if (!existsSync(`${gitDir}/modules`)) return [];
  const gitDirs: string[] = [];
  // A submodule's name may have slashes, so its git folder may be several levels down.
  function search(folder: string): void {
    for (const entry of readEntries(folder)) {
      if (!entry.isDirectory()) continue;
      const path = resolve(folder, entry.name);
      if (!pathExists(`${path}/HEAD`)) {
        search(path);
        continue;
      }
      gitDirs.push(path);
      if (nested) gitDirs.push(...submoduleGitDirs(path));
    }
  }
  search(`${gitDir}/modules`);
  return gitDirs;
}
