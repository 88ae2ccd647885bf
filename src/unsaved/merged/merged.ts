// This folder decides which branches are merged, for `status.merged`, `audit` and `prune` alike.
//
// A branch is merged if no remote has the branch itself any more, and a remote branch has the result of all its
// commits, as they are, squashed or rebased. That remote branch must be a default branch, unless the branch was pushed:
// then it may also be one that a local branch tracks. A pushed branch is also merged if a pull request holds its tip,
// and that request's last commit is merged.
//
// The rules are here. remote-branches.ts supplies the remotes' branches, and git/status/squash-from-git.ts explains how
// a squash or a rebase is recognised.

import { HEADS, REMOTES, USUAL_DEFAULTS } from '../../git/ref-names.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import { oidsOf } from '../remotes/unpushed-commits.js';
import { chooseComparisons } from './comparisons.js';
import type { RemoteBranches } from './remote-branches.js';

/** The reflog message of a command that made a new commit on the ref itself. */
export const COMMITS_ON_REF = /^(?:commit|cherry-pick|revert|am)\b/;
/** The reflog message for making, copying or renaming a branch. */
const NAMES_BRANCH = /^branch: (?:created|copied|renamed)/i;

function without<T>(items: readonly T[], removed: readonly T[]): T[] {
  const isRemoved = new Set(removed);
  return items.filter((item) => !isRemoved.has(item));
}

/** Of some tips that none of the bases contains, those that were squashed or rebased into one. */
async function squashedInto<T extends Tip>(
  remote: RemoteBranches,
  tips: readonly T[],
  bases: readonly string[],
): Promise<T[]> {
  const squashed = new Set<string>();
  for (const [base, candidates] of await chooseComparisons(remote, oidsOf(tips), bases)) {
    const open = candidates.filter((oid) => !squashed.has(oid));
    if (open.length > 0) for (const oid of await remote.squashedInto(base, open)) squashed.add(oid);
  }
  return tips.filter(({ oid }) => squashed.has(oid));
}

/** The tips whose result one of the bases has: their commits as they are, squashed or rebased. */
export async function mergedInto<T extends Tip>(
  remote: RemoteBranches,
  tips: readonly T[],
  bases: readonly string[],
): Promise<T[]> {
  const notContained = await remote.notIn(tips, bases);
  const unmerged = without(notContained, await squashedInto(remote, notContained, bases));
  return without(tips, unmerged);
}

/** For tips that a remote once had: those that are merged into a default branch, or into a tracked one. */
export async function mergedAfterPush<T extends Tip>(
  remote: RemoteBranches,
  tips: readonly T[],
): Promise<T[]> {
  if (tips.length === 0) return [];
  const defaultBases = await remote.defaultBases();
  let unmerged = without(tips, await mergedInto(remote, tips, defaultBases));
  if (unmerged.length > 0) {
    const otherBases = without(await remote.trackedBases(), defaultBases);
    unmerged = without(unmerged, await mergedInto(remote, unmerged, otherBases));
  }
  return without(tips, unmerged);
}

/**
 * Of some tips that a default branch contains, those that came into it with a merge commit. Any other tip lies on its
 * chain of first parents, where a branch that has only just been begun lies too.
 */
export async function cameWithMergeCommit<T extends Tip>(
  remote: RemoteBranches,
  tips: readonly T[],
): Promise<T[]> {
  const onMainLine = new Set<string>();
  for (const base of await remote.defaultBases()) {
    const contained = without(tips, await remote.notIn(tips, [base]));
    if (contained.length > 0)
      for (const oid of await remote.onMainLine(base, oidsOf(contained))) onMainLine.add(oid);
  }
  return tips.filter(({ oid }) => !onMainLine.has(oid));
}

/** A reviewer or a bot may have added commits on the server, so that the squash differs from the local branch. */
async function mergedThroughPullRequest(
  remote: RemoteBranches,
  branches: readonly LocalBranch[],
): Promise<LocalBranch[]> {
  if (branches.length === 0) return [];
  const holders = await remote.pullRequestsHolding(oidsOf(branches));
  const requests = [...new Set([...holders.values()].flat())].map((oid) => ({ name: 'pull request', oid }));
  const merged = new Set(oidsOf(await mergedAfterPush(remote, requests)));
  return branches.filter(({ oid }) => holders.get(oid)?.some((request) => merged.has(request)));
}

/** Whether a branch tracks a remote branch of its own name, as `git push -u` leaves it. */
function tracksOwnName({ repository }: StatusReader, { name, upstream }: LocalBranch): boolean {
  return !!upstream?.startsWith(REMOTES) && repository.config.get(`branch.${name}.merge`) === HEADS + name;
}

/** Of some branches whose upstream is gone, those that are merged. */
export async function mergedWithGoneUpstream(
  reader: StatusReader,
  remote: RemoteBranches,
  branches: readonly LocalBranch[],
): Promise<LocalBranch[]> {
  if (branches.length === 0) return [];
  // A branch whose upstream has another name may only have been begun from that, and never pushed.
  const pushed = branches.filter((branch) => tracksOwnName(reader, branch));
  const merged = [
    ...(await mergedAfterPush(remote, pushed)),
    ...(await mergedInto(remote, without(branches, pushed), await remote.defaultBases())),
  ];
  return [...merged, ...(await mergedThroughPullRequest(remote, without(branches, merged)))];
}

/**
 * For branches that have no upstream, or one of another name. Git keeps no record that such a branch was pushed, so it
 * must be in a default branch, and must not be one that was only just begun there.
 */
async function mergedWithoutOwnUpstream(
  reader: StatusReader,
  remote: RemoteBranches,
  branches: readonly LocalBranch[],
): Promise<LocalBranch[]> {
  if (branches.length === 0) return [];
  const unpushed = new Set((await reader.unpushed()).map(({ name }) => name));
  const defaultRefs = new Set((await reader.defaultHeads()).map(({ ref }) => ref));
  const provenance = await reader.provenance();

  /** Whether it may be a topic that is done, given that a remote has its commits. */
  function mayBeFinishedTopic({ name, upstream }: LocalBranch): boolean {
    const followsOtherBranch = !!upstream?.startsWith(REMOTES) && !defaultRefs.has(upstream);
    if (followsOtherBranch || USUAL_DEFAULTS.includes(name)) return false;
    const reflog = provenance.reflogOf(HEADS + name);
    const hasNeverMoved = reflog.length > 0 && reflog.every(({ message }) => NAMES_BRANCH.test(message));
    return !hasNeverMoved;
  }

  /** A branch that tracks the default branch may be the user's own name for it, and so does not count. */
  function wasFastForwarded({ name, oid, upstream }: LocalBranch): boolean {
    const reflog = upstream === undefined ? provenance.reflogOf(HEADS + name) : [];
    return reflog.some((entry) => entry.oid === oid && COMMITS_ON_REF.test(entry.message));
  }

  const candidates: LocalBranch[] = [];
  for (const branch of branches) {
    const mayBeMerged = unpushed.has(branch.name) || mayBeFinishedTopic(branch);
    if (mayBeMerged && !(await remote.hasBranch(branch.name))) candidates.push(branch);
  }
  if (candidates.length === 0) return [];
  const defaultBases = await remote.defaultBases();
  const notContained = await remote.notIn(candidates, defaultBases);
  const contained = without(candidates, notContained).filter(mayBeFinishedTopic);
  const fastForwarded = contained.filter(wasFastForwarded);
  return [
    ...(await squashedInto(remote, notContained, defaultBases)),
    ...fastForwarded,
    ...(await cameWithMergeCommit(remote, without(contained, fastForwarded))),
  ];
}

export async function mergedBranches(reader: StatusReader, remote: RemoteBranches): Promise<LocalBranch[]> {
  const branches = await reader.fact('branches');
  const gone = branches.filter(remote.isUpstreamGone);
  // Most branches are still on the remote under their own name, and for those no other ref need be read.
  const others = branches.filter(
    (branch) => !remote.isUpstreamGone(branch) && !tracksOwnName(reader, branch),
  );
  if (gone.length + others.length === 0) return [];
  const merged = new Set([
    ...(await mergedWithGoneUpstream(reader, remote, gone)),
    ...(await mergedWithoutOwnUpstream(reader, remote, others)),
  ]);
  return branches.filter((branch) => merged.has(branch));
}
