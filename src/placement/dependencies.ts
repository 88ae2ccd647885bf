// Finds the repositories that would break if a folder were moved or deleted. A repository can depend on
// another folder in four ways: as a linked worktree, by keeping its git folder there, by borrowing its objects
// (`git clone --shared`), or by having it as a remote.
import { resolve } from 'node:path';
import type { Needs } from '../context/context.js';
import { isInside, realLocation } from '../files/paths.js';
import { adviceOnScratchFolder } from '../files/scratch-name.js';
import { commonDirOf, type Layout, layoutAt } from '../git/disk/layout.js';
import { alternates, isLeftBehindBy, linkedWorktrees, submoduleGitDirs } from '../git/disk/linked-folders.js';
import { type WalkOptions, walk } from '../git/disk/walk.js';
import { remotesOf } from '../git/remotes.js';
import { readOwnConfig } from '../git/repository.js';
import { localPathOf } from '../git/url-rewrites.js';
import { locateAllSilently } from './locate.js';

export interface Dependency {
  /** The repository that depends on a folder. */
  from: string;
  /** That folder. */
  to: string;
  kind: 'worktree' | 'git folder' | 'objects' | 'remote';
}

/** Names the dependent repository, for a message about the folder that it depends on. */
export function describeDependency({ from, kind }: Dependency): string {
  switch (kind) {
    case 'worktree':
      return `the linked worktree ${from}, which depends on it`;
    case 'git folder':
      return `the clone ${from}, which keeps its git folder there`;
    case 'objects':
      return `the clone ${from}, which borrows its objects`;
    case 'remote':
      return `the clone ${from}, which has it as a remote`;
  }
}

/** The real paths of the folders in a repository's `objects/info/alternates`. */
export function borrowedObjectFolders(layout: Layout): string[] {
  return alternates(layout).map((folder) => realLocation(resolve(`${layout.commonDir}/objects`, folder)));
}

/** Every folder that a repository needs, those inside itself included. */
function dependenciesOf(layout: Layout, home: string): Dependency[] {
  const from = layout.path;
  // `.git` may be a symlink, or hold a `commondir` file that sends git on to another folder.
  const gitFolder = realLocation(commonDirOf(layout.gitDir) ?? layout.commonDir);
  const dependencies: Dependency[] = [
    { from, to: gitFolder, kind: layout.kind === 'worktree' ? 'worktree' : 'git folder' },
  ];
  for (const to of borrowedObjectFolders(layout)) dependencies.push({ from, to, kind: 'objects' });
  const remotes = remotesOf({ config: readOwnConfig(layout, home) });
  for (const url of remotes.values()) {
    const to = localPathOf(url, from, home);
    if (to !== undefined) dependencies.push({ from, to, kind: 'remote' });
  }
  return dependencies;
}

/** What the repositories under the roots depend on outside their own folders. */
export async function dependenciesUnderRoots(
  context: Needs<'env' | 'cwd' | 'home' | 'signal'>,
): Promise<Dependency[]> {
  const dependencies: Dependency[] = [];
  for await (const { path } of locateAllSilently(context)) {
    try {
      const layout = layoutAt(path);
      const all = layout ? dependenciesOf(layout, context.home) : [];
      dependencies.push(...all.filter(({ to }) => !isInside(to, path)));
    } catch {
      // A repository that cannot be read is already broken, so no move or removal can break it.
    }
  }
  return dependencies;
}

/** A repository and all those in its folder: submodules, worktrees, and clones that someone has put there. */
export function layoutsWithin({ path }: Layout, warn: (message: string) => void = () => {}): Layout[] {
  const options: WalkOptions = {
    roots: [path],
    nested: true,
    depth: Number.POSITIVE_INFINITY,
    followLinks: false,
    entersForeign: true,
    isExcluded: () => false,
    warn,
  };
  const layouts: Layout[] = [];
  for (const { foundAt, layout, isUnfinished } of walk(path, path, options)) {
    if (isUnfinished) warn(`skipped ${foundAt}: ${adviceOnScratchFolder(foundAt)}`);
    if (layout) layouts.push(layout);
  }
  return layouts;
}

/**
 * What depends on the folder of the repository `top`, from two sources. The repositories `within` that folder
 * list their worktrees, also those outside the roots. `underRoots`, from `dependenciesUnderRoots`, adds the other
 * kinds of dependency, and worktrees that were moved without telling git.
 */
export function dependenciesOn(
  top: Layout,
  within: readonly Layout[],
  underRoots: readonly Dependency[],
): Dependency[] {
  const gitDirs = new Set([...within.map(({ gitDir }) => gitDir), ...submoduleGitDirs(top.gitDir)]);
  const worktrees: Dependency[] = [];
  for (const gitDir of gitDirs) {
    for (const path of linkedWorktrees(gitDir)) {
      worktrees.push({ from: realLocation(path), to: gitDir, kind: 'worktree' });
    }
  }
  // A worktree with relative links points nowhere once its repository has been moved by hand.
  for (const { from, kind } of underRoots) {
    const layout = kind === 'worktree' ? layoutAt(from) : undefined;
    if (!layout || worktrees.some((known) => known.from === from)) continue;
    const gitDir = [...gitDirs].find((each) => isLeftBehindBy(each, layout));
    if (gitDir) worktrees.push({ from, to: gitDir, kind });
  }
  const worktreePaths = new Set(worktrees.map(({ from }) => from));
  const fromOutside = underRoots.filter(
    ({ from, to }) => isInside(to, top.path) && !isInside(from, top.path),
  );
  return [...worktrees, ...fromOutside.filter(({ from }) => !worktreePaths.has(from))];
}
