// A repository's audit covers its linked worktrees and the repositories inside it, which may be in the input too. This file decides which record
// speaks for which, so that the report names each loss once.

import { dirname } from 'node:path';
import { isInside, realLocation, selfAndAncestors } from '../../files/paths.js';
import { type Layout, layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import type { FoundRecord } from '../../record/record.js';

/**
 * - `covered`: another record has this one's losses.
 * - `stand-in`: this worktree speaks for its repository, which lies outside the roots and would otherwise go unchecked.
 */
export type WorktreeRole = 'covered' | 'stand-in';

function worktreePathsOf(commonDir: string): string[] {
  try {
    return registeredWorktrees(commonDir).map(({ path }) => path);
  } catch {
    // The repository's own audit reports the damage.
    return [];
  }
}

/** The role of each linked worktree that has one, by path. Any other worktree speaks only for itself. */
export function assignWorktrees(
  records: readonly FoundRecord[],
  roots: readonly string[],
): Map<string, WorktreeRole> {
  const roles = new Map<string, WorktreeRole>();
  const layouts = records.flatMap(({ path }) => layoutAt(path) ?? []);
  const worktrees = layouts.filter(({ kind }) => kind === 'worktree');
  if (worktrees.length === 0) return roles;

  const spokenFor = new Set<string>();
  function speakFor({ commonDir }: Layout): void {
    spokenFor.add(realLocation(commonDir));
    for (const path of worktreePathsOf(commonDir)) roles.set(path, 'covered');
  }
  for (const layout of layouts) if (layout.kind !== 'worktree') speakFor(layout);
  for (const worktree of worktrees) {
    const commonDir = realLocation(worktree.commonDir);
    const isUnderRoot = roots.some((root) => isInside(commonDir, root));
    if (isUnderRoot || spokenFor.has(commonDir) || roles.has(worktree.path)) continue;
    speakFor(worktree);
    roles.set(worktree.path, 'stand-in');
  }
  return roles;
}

/** The paths of the clones and submodules that lie inside another record's folder, whose audit covers them too. */
export function nestedPaths(records: readonly FoundRecord[], roots: readonly string[]): Set<string> {
  // A root that is itself a repository does not take the place of all the clones under it.
  const outerPaths = new Set(records.map(({ path }) => path).filter((path) => !roots.includes(path)));
  const isNested = ({ path, kind }: FoundRecord): boolean =>
    kind !== 'worktree' && [...selfAndAncestors(dirname(path))].some((folder) => outerPaths.has(folder));
  return new Set(records.filter(isNested).map(({ path }) => path));
}
