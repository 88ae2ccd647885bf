import { existsSync, readdirSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { childPath, realLocation, selfAndAncestors } from '../../files/paths.js';
import { readText, realPath } from '../../files/read.js';

export type RepoKind = 'clone' | 'worktree' | 'submodule' | 'bare';

/** Where a repository keeps its parts. A damaged one has a layout too; opening it says what is wrong. */
export interface Layout {
  path: string;
  kind: RepoKind;
  gitDir: string;
  /** Holds what all worktrees share: objects, refs and config. */
  commonDir: string;
  /** A git folder whose work tree is not there, so that git must be pointed at it. */
  isOrphaned?: boolean;
}

export function cloneAt(path: string): Layout {
  const gitDir = childPath(path, '.git');
  return { path, kind: 'clone', gitDir, commonDir: gitDir };
}

/** The usual repository, found with one system call. */
export function plainClone(path: string): Layout | undefined {
  const layout = cloneAt(path);
  return existsSync(`${layout.gitDir}${sep}objects`) ? layout : undefined;
}

/** Where a git folder's `commondir` file sends git for the objects, refs and config. */
export function commonDirOf(gitDir: string): string | undefined {
  const file = childPath(gitDir, 'commondir');
  const common = existsSync(file) && readText(file)?.replace(/[\r\n]+$/, '');
  return common ? resolve(realLocation(gitDir), common) : undefined;
}

/** The layout of a git folder alone: a submodule's that is not checked out, or an absent worktree's. */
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

function followGitFile(path: string, text: string): Layout | undefined {
  const target = /^gitdir: (.+?)[\r\n]*$/s.exec(text)?.[1];
  if (!target) return undefined;
  const gitDir = realPath(resolve(path, target)) ?? resolve(path, target);
  const commonDir = commonDirOf(gitDir);
  if (commonDir) return { path, kind: 'worktree', gitDir, commonDir };

  const isSubmodule = [...selfAndAncestors(gitDir)].some(
    (folder) => folder.endsWith(`${sep}modules`) && existsSync(resolve(folder, '..', 'HEAD')),
  );
  const isOrphan = /[/\\]worktrees[/\\][^/\\]+$/.test(gitDir) && !existsSync(gitDir);
  const kind = isOrphan ? 'worktree' : isSubmodule ? 'submodule' : 'clone';
  return { path, kind, gitDir, commonDir: gitDir };
}

function behindDotGit(path: string): Layout | undefined {
  const layout = cloneAt(path);
  try {
    const dotGit = statSync(layout.gitDir, { throwIfNoEntry: false });
    if (dotGit?.isFile()) return followGitFile(path, readText(layout.gitDir) ?? '');
    if (!dotGit?.isDirectory()) return dotGit && layout;
    return readdirSync(layout.gitDir).some((name) => name === 'refs' || name === 'commondir')
      ? layout
      : undefined;
  } catch {
    // It may well be a repository with work in it, so it must not drop out of sight.
    return layout;
  }
}

/** The repository whose top is `path`. `has` may answer from a listing of that folder. */
export function layoutAt(
  path: string,
  has: (name: string) => boolean = (name) => existsSync(childPath(path, name)),
): Layout | undefined {
  const layout = has('.git') ? (plainClone(path) ?? behindDotGit(path)) : undefined;
  if (layout) return layout;
  const isBare = has('HEAD') && has('objects') && has('refs');
  return isBare ? { path, kind: 'bare', gitDir: path, commonDir: path } : undefined;
}

/** The repository at a path as a user gives it: through symlinks, or by its `.git`. */
export function layoutNamed(path: string): Layout | undefined {
  const real = realPath(path.replace(/[/\\]\.git$/, ''));
  return real === undefined ? undefined : layoutAt(real);
}

/** The repository that git finds for a remote at this path, whose `.git` ending may be left out. */
export function layoutOfRemote(path: string): Layout | undefined {
  return layoutNamed(path) ?? layoutNamed(`${path}.git`);
}

/** The repository around a real path. The search ends at a folder in `boundaries`, without looking at it. */
export function enclosingLayout(path: string, boundaries: readonly string[]): Layout | undefined {
  for (const folder of selfAndAncestors(path.replace(/[/\\]\.git(?:[/\\].*)?$/s, ''))) {
    if (boundaries.includes(folder)) break;
    const layout = layoutAt(folder);
    if (layout) return layout;
  }
  return undefined;
}
