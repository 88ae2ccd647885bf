// Finds the linked worktrees with a detached HEAD whose work is merged. Coding agents leave many of those behind.

import type { Needs } from '../../context/context.js';
import { orphanedLayout } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import { type Git, linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import type { Tip } from '../../git/status/reader.js';
import { COMMITS_ON_REF, cameWithMergeCommit, mergedInto } from '../../unsaved/merged/merged.js';
import { branchesAsLastFetched } from '../../unsaved/merged/remote-branches.js';

export interface DetachedWorktree extends Tip {
  worktree: Repository;
}

async function detachedWorktrees(
  { open }: Needs<'open'>,
  repository: Repository,
): Promise<DetachedWorktree[]> {
  const detached: DetachedWorktree[] = [];
  for (const { layout, gitDir, isCutOff } of registeredWorktrees(repository.commonDir)) {
    if (isCutOff) continue;
    // A damaged worktree stays, and must not keep the repository's branches from being pruned.
    const worktree = await open(layout ?? orphanedLayout(gitDir)).catch(() => undefined);
    if (worktree?.commit) detached.push({ name: 'HEAD', oid: worktree.commit, worktree });
  }
  return detached;
}

async function wasCommittedThere(git: Git, { worktree, oid }: DetachedWorktree): Promise<boolean> {
  const args = ['log', '--walk-reflogs', '--no-show-signature', '--format=%H %gs', 'HEAD', '--'];
  const reflog = linesOf(await git.read(worktree, args).catch(() => ''));
  return reflog.some((line) => line.startsWith(`${oid} `) && COMMITS_ON_REF.test(line.slice(oid.length + 1)));
}

/** A worktree that was only just made from the default branch, or that shows a tagged release, is not among them. */
export async function mergedDetachedWorktrees(
  context: Needs<'open' | 'git' | 'readers'>,
  repository: Repository,
  mergedBranches: readonly Tip[],
): Promise<DetachedWorktree[]> {
  const detached = await detachedWorktrees(context, repository);
  if (detached.length === 0) return [];
  const reader = (await context.readers).stateFromGit(repository);
  const remote = branchesAsLastFetched(reader);
  const defaultBases = await remote.defaultBases();
  const notContained = await remote.notIn(detached, defaultBases);
  const contained = detached.filter((each) => !notContained.includes(each));

  const branchTips = new Set(mergedBranches.map(({ oid }) => oid));
  const merged = new Set([
    ...notContained.filter(({ oid }) => branchTips.has(oid)),
    ...(await mergedInto(remote, notContained, defaultBases)),
    ...(await cameWithMergeCommit(remote, contained)),
  ]);
  for (const each of contained) if (await wasCommittedThere(context.git, each)) merged.add(each);

  const tags = [...(await reader.fact('otherRefs'))].filter(([ref]) => ref.startsWith('refs/tags/'));
  const tagged = new Set(tags.map(([, oid]) => oid));
  return detached.filter((each) => merged.has(each) && !tagged.has(each.oid));
}
