// Recognises branches that plainly came from a remote, though no remote-tracking ref has their commits. Examples are
// the branches of a bare clone, a fetched pull request, and a checkout of a tag. This matters only where the remotes
// have not been asked.

import { pathExists, readTextIfThere } from '../../files/read.js';
import { linesOf } from '../../git/git.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { Tip } from '../../git/status/reader.js';
import { oidsOf } from '../remotes/unpushed-commits.js';
import type { CheckTarget } from './check-target.js';
import {
  fetchedRefTest,
  isFetchedPullRequest,
  peelToCommits,
  refsMadeHere,
  TEMPORARY_REFS,
  tipsOf,
} from './made-here.js';

/**
 * After `git fetch --depth`, the upstream's history may end before it gets to the branch, although the branch is only
 * behind. That is so if the upstream once was at the branch's tip, and now has a shallow end that the branch lacks.
 */
async function isBehindShallowUpstream(
  { reader, repository, provenance }: CheckTarget,
  branch: LocalBranch,
): Promise<boolean> {
  const { oid, upstream, upstreamOid } = branch;
  const shallowFile = upstream && upstreamOid && readTextIfThere(`${repository.commonDir}/shallow`);
  if (!shallowFile) return false;
  const wasOnRemote =
    provenance.wasFetched(oid) || provenance.reflogOf(upstream).some((entry) => entry.oid === oid);
  if (!wasOnRemote) return false;
  const shallowEnds = await peelToCommits(
    reader,
    linesOf(shallowFile).map((end) => ({ name: 'shallow', oid: end })),
  );
  const endsBeyondBranch = await reader.notIn(shallowEnds, [oid]);
  const endsBeyondBoth = await reader.notIn(endsBeyondBranch, [upstreamOid]);
  return endsBeyondBoth.length < endsBeyondBranch.length;
}

/** A bare clone keeps the remote's branches as its own, and after a `git gc` only their age tells them from new work. */
async function withoutOldBareBranches(target: CheckTarget, tips: readonly Tip[]): Promise<readonly Tip[]> {
  const { reader, repository, provenance, deep } = target;
  if (deep || !repository.config.getBoolean('core.bare')) return tips;
  const packed = tips.filter(({ name }) => !pathExists(`${repository.commonDir}/${HEADS}${name}`));
  const old = (await peelToCommits(reader, packed)).filter(({ commit }) =>
    provenance.isOlderThanClone(commit),
  );
  const oldNames = new Set(old.map(({ name }) => name));
  return tips.filter(({ name }) => !oldNames.has(name));
}

/** The tags and other refs that came from a remote. */
async function fetchedOtherRefs(target: CheckTarget): Promise<Tip[]> {
  const refs = tipsOf(await target.reader.fact('otherRefs'));
  const own = new Set((await refsMadeHere(target, refs)).map(({ name }) => name));
  return refs.filter(({ name }) => !own.has(name) && !TEMPORARY_REFS.test(name));
}

/** Of some tips that no remote-tracking ref contains, those that may be the user's work. */
export async function withoutFetchedTips(target: CheckTarget, tips: readonly Tip[]): Promise<Tip[]> {
  const { reader, repository, provenance } = target;
  const isFetchedRef = fetchedRefTest(repository);
  const branches = await reader.fact('branches');
  const withUpstream = new Map(
    branches.filter(({ upstream }) => upstream?.startsWith(REMOTES)).map((branch) => [branch.name, branch]),
  );

  // A branch that is ahead of its upstream is waiting to be pushed, wherever its commits are from.
  const isOwnWork = ({ name, oid }: Tip): boolean =>
    withUpstream.has(name) || provenance.commitsMadeHere().has(oid);
  function isUnchangedSinceFetch(tip: Tip): boolean {
    if (provenance.wasFetched(tip.oid)) return true;
    if (tip.name === 'HEAD') return false;
    const ref = HEADS + tip.name;
    return isFetchedRef(ref) || provenance.isAsCloned(ref) || isFetchedPullRequest(target, tip);
  }

  const work = new Set<Tip>();
  for (const tip of tips.filter(isOwnWork)) {
    const branch = withUpstream.get(tip.name);
    if (!branch || !(await isBehindShallowUpstream(target, branch))) work.add(tip);
  }
  // Any other tip is work unless a fetched tag or a fetched branch contains it.
  const doubtful = await withoutOldBareBranches(
    target,
    tips.filter((tip) => !isOwnWork(tip) && !isUnchangedSinceFetch(tip)),
  );
  if (doubtful.length > 0) {
    const fetchedBranches = branches.filter((branch) => !isOwnWork(branch) && isUnchangedSinceFetch(branch));
    const fetched = [...(await fetchedOtherRefs(target)), ...fetchedBranches];
    for (const tip of await reader.notIn(doubtful, oidsOf(fetched))) work.add(tip);
  }
  return tips.filter((tip) => work.has(tip));
}
