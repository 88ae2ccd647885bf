// The repositories that would break if a folder went away.
import { resolve } from 'node:path';
import { createContext, type Needs } from '../context/context.js';
import { isInside, realLocation } from '../files/paths.js';
import { adviceOnScratchFolder } from '../files/scratch-name.js';
import { commonDirOf, type Layout, layoutAt } from '../git/disk/layout.js';
import { alternates, linkedWorktrees, submoduleGitDirs } from '../git/disk/linked-folders.js';
import { walk } from '../git/disk/walk.js';
import { remotesOf } from '../git/remotes.js';
import { readOwnConfig } from '../git/repository.js';
import { localPathOf } from '../git/url-rewrites.js';
import { locate } from './locate.js';

export interface Dependency {
  /** The repository that depends on something. */
  from: string;
  to: string;
  kind: 'worktree' | 'git folder' | 'objects' | 'remote';
}

export function describeDependency({ from, kind }: Dependency): string {
  return {
    worktree: `the linked worktree ${from}, which depends on it`,
    'git folder': `the clone ${from}, which keeps its git folder there`,
    objects: `the clone ${from}, which borrows its objects`,
    remote: `the clone ${from}, which has it as a remote`,
  }[kind];
}

export function borrowedObjectFolders(layout: Layout): string[] {
  return alternates(layout).map((line) => realLocation(resolve(`${layout.commonDir}/objects`, line)));
}

function tiesOf(layout: Layout, home: string): Dependency[] {
  const { path: from, commonDir, kind } = layout;
  const remotes = [...remotesOf({ config: readOwnConfig(layout, home) }).values()].flatMap(
    (url) => localPathOf(url, from, home) ?? [],
  );
  return [
    // `.git` may be a symlink, or send git on to another folder.
    {
      from,
      to: realLocation(commonDirOf(layout.gitDir) ?? commonDir),
      kind: kind === 'worktree' ? kind : 'git folder',
    },
    ...borrowedObjectFolders(layout).map((to): Dependency => ({ from, to, kind: 'objects' })),
    ...remotes.map((to): Dependency => ({ from, to, kind: 'remote' })),
  ];
}

/** What the repositories under the root depend on outside themselves. */
export async function dependenciesUnderRoots({
  env,
  cwd,
  signal,
  home,
}: Needs<'env' | 'cwd' | 'home' | 'signal'>): Promise<Dependency[]> {
  const ties: Dependency[] = [];
  // The command's own scan has warned of all there is, so this one has a silent context.
  for await (const { path } of locate(createContext({ env, cwd, signal }), { seesAll: true })) {
    try {
      const layout = layoutAt(path);
      if (layout) ties.push(...tiesOf(layout, home).filter(({ to }) => !isInside(to, path)));
    } catch {
      // One that cannot be read is not working now either.
    }
  }
  return ties;
}

/** A repository and all those in its folder: submodules, worktrees, and clones that someone put there. */
export function layoutsWithin({ path }: Layout, warn: (message: string) => void = () => {}): Layout[] {
  const options = {
    roots: [path],
    nested: true,
    depth: Infinity,
    followLinks: false,
    entersForeign: true,
    isExcluded: () => false,
    warn,
  };
  return [...walk(path, path, options)].flatMap(({ foundAt, layout, isUnfinished }) => {
    if (isUnfinished) warn(`skipped ${foundAt}: ${adviceOnScratchFolder(foundAt)}`);
    return layout ?? [];
  });
}

/**
 * The ties into the folder of `top`, which holds `within`. Its own lists know the worktrees outside the
 * root; `known`, from the root, has those that were moved without telling git.
 */
export function dependenciesOn(
  top: Layout,
  within: readonly Layout[],
  known: readonly Dependency[],
): Dependency[] {
  const gitDirs = new Set([...within.map(({ gitDir }) => gitDir), ...submoduleGitDirs(top.gitDir)]);
  const listed = [...gitDirs].flatMap((to) =>
    linkedWorktrees(to).map((from): Dependency => ({ from: realLocation(from), to, kind: 'worktree' })),
  );
  const isNew = ({ from, to }: Dependency): boolean =>
    isInside(to, top.path) && !isInside(from, top.path) && !listed.some((tie) => tie.from === from);
  return [...listed, ...known.filter(isNew)];
}
