// This folder reads what is on disk around and inside a git folder, without starting git: which folders are
// repositories (this file and `walk.ts`), their config (`config.ts`, `format.ts`), their refs (`ref-store.ts`),
// and their ties to other folders (`linked-folders.ts`). A scan loads it, so it must stay quick to load and to run.
//
// This file recognises a repository by its files, as gitrepository-layout(5) describes them.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { childPath, realLocation, selfAndAncestors } from '../../files/paths.js';
import { readText, realPath } from '../../files/read.js';

export type RepoKind = 'clone' | 'worktree' | 'submodule' | 'bare';

/** Where a repository keeps its parts. A damaged one has a layout too, and opening it says what is wrong. */
export interface Layout {
  /** The top of the work tree, or the folder of a bare repository. */
  path: string;
  kind: RepoKind;
  /** Has what belongs to this worktree alone, such as HEAD and the index. */
  gitDir: string;
  /** Has what all worktrees share: objects, refs and config. It differs from `gitDir` only in a linked worktree. */
  commonDir: string;
  /** True for a git folder whose work tree is not there. `path` is then the git folder. */
  isOrphaned?: boolean;
}

/** The layout that a clone at this path has, or would have. */
export function cloneAt(path: string): Layout {
  const gitDir = childPath(path, '.git');
  return { path, kind: 'clone', gitDir, commonDir: gitDir };
}

/** Recognises the usual kind of repository, a clone with a `.git` folder, by a single system call. */
export function plainClone(path: string): Layout | undefined {
  const layout = cloneAt(path);
  return existsSync(`${layout.gitDir}${sep}objects`) ? layout : undefined;
}

/** The folder that a git folder's `commondir` file names, if it has one. */
export function commonDirOf(gitDir: string): string | undefined {
  const file = childPath(gitDir, 'commondir');
  if (!existsSync(file)) return undefined;
  const commonDir = readText(file)?.replace(/[\r\n]+$/, '');
  return commonDir ? resolve(realLocation(gitDir), commonDir) : undefined;
}

/** The layout of a git folder by itself: that of a submodule which is not checked out, or of a missing worktree. */
export function orphanedLayout(gitDir: string): Layout {
  const commonDir = commonDirOf(gitDir);
  return {
    path: gitDir,
    kind: commonDir ? 'worktree' : 'submodule',
    gitDir,
    commonDir: commonDir ?? gitDir,
    isOrphaned: true,
  };
}

/** For a git folder that is outside its work tree and has no `commondir`. */
function kindOfSeparateGitDir(gitDir: string): RepoKind {
  const isLostWorktree = /[/\\]worktrees[/\\][^/\\]+$/.test(gitDir) && !existsSync(gitDir);
  if (isLostWorktree) return 'worktree';
  const isModulesFolder = (folder: string): boolean =>
    folder.endsWith(`${sep}modules`) && existsSync(resolve(folder, '..', 'HEAD'));
  return [...selfAndAncestors(gitDir)].some(isModulesFolder) ? 'submodule' : 'clone';
}

/** `text` is that of a `.git` file, which says "gitdir: <path>". */
function layoutOfGitFile(path: string, text: string): Layout | undefined {
  const target = /^gitdir: (.+?)[\r\n]*$/s.exec(text)?.[1];
  if (!target) return undefined;
  const namedGitDir = resolve(path, target);
  const gitDir = realPath(namedGitDir) ?? namedGitDir;
  const commonDir = commonDirOf(gitDir);
  if (commonDir) return { path, kind: 'worktree', gitDir, commonDir };
  return { path, kind: kindOfSeparateGitDir(gitDir), gitDir, commonDir: gitDir };
}

/** For a `.git` that is anything but a folder with `objects` in it. */
function layoutOfUnusualDotGit(path: string): Layout | undefined {
  const clone = cloneAt(path);
  try {
    const stat = statSync(clone.gitDir, { throwIfNoEntry: false });
    if (!stat) return undefined;
    if (stat.isFile()) return layoutOfGitFile(path, readText(clone.gitDir) ?? '');
    // A pipe or a device is reported when the repository is opened.
    if (!stat.isDirectory()) return clone;
    const names = readdirSync(clone.gitDir);
    return names.includes('refs') || names.includes('commondir') ? clone : undefined;
  } catch {
    // What we cannot read may well be a repository with work in it, so it must not drop out of sight.
    return clone;
  }
}

/** The repository whose top folder is `path`, if any. A caller that has listed the folder can pass `has`. */
export function layoutAt(
  path: string,
  has: (name: string) => boolean = (name) => existsSync(childPath(path, name)),
): Layout | undefined {
  if (has('.git')) {
    const layout = plainClone(path) ?? layoutOfUnusualDotGit(path);
    if (layout) return layout;
  }
  const isBare = has('HEAD') && has('objects') && has('refs');
  return isBare ? { path, kind: 'bare', gitDir: path, commonDir: path } : undefined;
}

/** The repository at a path as a user may give it: through symlinks, or ending in `/.git`. */
export function layoutNamed(path: string): Layout | undefined {
  const real = realPath(path.replace(/[/\\]\.git$/, ''));
  return real === undefined ? undefined : layoutAt(real);
}

/** The repository that git finds for a remote at this path. The path may leave out an ending `.git`. */
export function layoutOfRemote(path: string): Layout | undefined {
  return layoutNamed(path) ?? layoutNamed(`${path}.git`);
}

/** The nearest repository at or above a real path. The search ends at a folder in `boundaries`, without trying it. */
export function enclosingLayout(path: string, boundaries: readonly string[]): Layout | undefined {
  // A `.git` folder looks like a bare repository, so the search starts outside it.
  const start = path.replace(/[/\\]\.git(?:[/\\].*)?$/s, '');
  for (const folder of selfAndAncestors(start)) {
    if (boundaries.includes(folder)) break;
    const layout = layoutAt(folder);
    if (layout) return layout;
  }
  return undefined;
}
