// The checks for commits that no remote and no local branch has, and that only a tag, a note, a remote-tracking ref or
// a tool's ref holds. We never suggest a push for these: they may be scrubbed history, a snapshot with untracked
// secrets in it, or a tag that its owner has withdrawn.

import { PULL_REQUEST_REFS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Tip } from '../../git/status/reader.js';
import { mergedAfterPush, mergedInto } from '../merged/merged.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import { oidsOf, type UnpushedCommit } from '../remotes/unpushed-commits.js';
import { withoutBookkeeping } from './bookkeeping.js';
import type { CheckTarget } from './check-target.js';
import { type Finding, nameSome } from './finding.js';
import {
  isUsersCommit,
  JJ_REFS,
  jjWorkTest,
  peelToCommits,
  refsMadeHere,
  TEMPORARY_REFS,
  tipsOf,
} from './made-here.js';
import type { SuggestedFix } from './suggested-fix.js';

const SAVE_REFS: SuggestedFix = { whyNoPush: 'a push could publish what is private or was withdrawn' };

export async function checkOtherRefs(target: CheckTarget): Promise<Finding[]> {
  const allRefs = await otherRefsOf(target);
  if (!target.ownsRefs && allRefs.length === 0) return [];
  const remoteCommits = await target.remoteCommits();
  const refs = allRefs.filter(({ name, oid }) => !TEMPORARY_REFS.test(name) && !remoteCommits?.isTip(oid));
  const unpushed = remoteCommits
    ? await unpushedByRemotes(target, remoteCommits, refs)
    : await unpushedByDisk(target, refs);
  const names = (await withoutBookkeeping(target, unpushed)).map(({ name }) => name);
  if (names.length === 0) return [];
  const detail = `commits that only ${nameSome(names)} ${names.length > 1 ? 'hold' : 'holds'}`;
  return [{ kind: 'ref', detail, suggestedFix: SAVE_REFS }];
}

async function otherRefsOf({ reader, repository, ownsRefs, provenance, deep }: CheckTarget): Promise<Tip[]> {
  if (!ownsRefs) return tipsOf(await reader.fact('worktreeRefs'));
  // A clone may have a thousand tags, which a quick check need not even list if all came with the clone.
  const skipsClonedTags = !deep && remotesOf(repository).size > 0 && provenance.knowsClonedTags();
  return tipsOf(await reader.fact('otherRefs', skipsClonedTags));
}

/**
 * The tips of the local branches, whose commits `checkBranches` reports. A merged branch is left out, since `prune`
 * will delete it.
 */
async function tipsOfKeptBranches(target: CheckTarget): Promise<string[]> {
  const merged = new Set((await target.mergedBranches()).map(({ name }) => name));
  return oidsOf((await target.reader.tips()).filter(({ name }) => !merged.has(name)));
}

/** The refs with commits that were made here and that no branch and no remote-tracking ref has. No remote is asked. */
async function unpushedByDisk(target: CheckTarget, refs: readonly Tip[]): Promise<Tip[]> {
  const { reader, repository, provenance } = target;
  const mayBeOwn = ({ name, oid }: Tip): boolean =>
    !PULL_REQUEST_REFS.test(name) || provenance.commitsMadeHere().has(oid);
  const hasRemote = remotesOf(repository).size > 0;
  const own = hasRemote
    ? await refsMadeHere(target, refs)
    : await peelToCommits(reader, refs.filter(mayBeOwn));
  if (own.length === 0) return [];
  const trackingRefs = await reader.fact('trackingRefs');
  return reader.notIn(own, [...(await tipsOfKeptBranches(target)), ...trackingRefs.values()]);
}

/** The refs, and the outdated remote-tracking refs, with work that the remotes do not have now. */
async function unpushedByRemotes(
  target: CheckTarget,
  remoteCommits: RemoteCommits,
  refs: readonly Tip[],
): Promise<Tip[]> {
  const { reader, ownsRefs } = target;
  const { reliesOnLastFetch } = remoteCommits;
  const commitRefs = reliesOnLastFetch ? await refsMadeHere(target, refs) : await peelToCommits(reader, refs);
  const trackingRefs = ownsRefs ? tipsOf(await reader.fact('trackingRefs')) : [];
  const staleRefs = trackingRefs.filter(
    ({ name, oid }) => !name.endsWith('/HEAD') && !remoteCommits.isTip(oid),
  );

  const candidates = [...commitRefs, ...staleRefs];
  let unpushed: Tip[] = [];
  if (candidates.length > 0) {
    const except = await tipsOfKeptBranches(target);
    const counts = await workTest(target, remoteCommits, candidates);
    unpushed = await remoteCommits.unpushedTips(candidates, { except, counts });
  }
  const merged = await mergedTrackingRefs(target, remoteCommits, unpushed);
  // A ref may also name a file or a tree, which no remote has unless one of its own refs names the same.
  const withCommit = new Set(commitRefs.map(({ name }) => name));
  const otherObjects = reliesOnLastFetch ? [] : refs.filter(({ name }) => !withCommit.has(name));
  return [...unpushed.filter((ref) => !merged.has(ref)), ...otherObjects];
}

/**
 * Makes the test of whether an unpushed commit under a ref is work. Servers delete branches, move tags such as
 * `nightly` and drop pull requests all the time. So under a ref that is only a copy of a server's, only the user's own
 * commits are.
 */
async function workTest(
  target: CheckTarget,
  remoteCommits: RemoteCommits,
  refs: readonly Tip[],
): Promise<(ref: Tip, commit: UnpushedCommit) => boolean> {
  const { remotesWithoutServer } = remoteCommits;
  function isCopy({ name }: Tip): boolean {
    if (name.startsWith(REMOTES))
      return !remotesWithoutServer.some((remote) => name.startsWith(`${REMOTES}${remote}/`));
    if (remotesWithoutServer.length > 0) return false;
    const isMovedTag = name.startsWith('refs/tags/') && remoteCommits.find(name).length > 0;
    return isMovedTag || PULL_REQUEST_REFS.test(name) || name.startsWith(JJ_REFS);
  }
  const copies = new Set(refs.filter(isCopy));
  const isJjWork = await jjWorkTest(target, refs);
  return (ref, commit) =>
    !copies.has(ref) ||
    isUsersCommit(target.provenance, commit) ||
    (ref.name.startsWith(JJ_REFS) && isJjWork(commit.oid));
}

/** The remote-tracking refs among these that were merged, or that the server has rebased in their own branch. */
async function mergedTrackingRefs(
  target: CheckTarget,
  remoteCommits: RemoteCommits,
  refs: readonly Tip[],
): Promise<Set<Tip>> {
  const trackingRefs = refs.filter(({ name }) => name.startsWith(REMOTES));
  const remoteBranches = await target.remoteBranches();
  const merged = new Set(await mergedAfterPush(remoteBranches, trackingRefs));
  for (const ref of trackingRefs.filter((each) => !merged.has(each))) {
    const branchToday = oidsOf(remoteCommits.findTracked(ref.name));
    if ((await mergedInto(remoteBranches, [ref], branchToday)).length > 0) merged.add(ref);
  }
  return merged;
}

/** Commits of a submodule that none of its own refs holds any more, but that its superproject's history names. */
export async function checkPinnedCommits(target: CheckTarget): Promise<Finding[]> {
  const { reader, repository, provenance, outer } = target;
  if (repository.kind !== 'submodule' || !outer) return [];
  const remoteCommits = await target.remoteCommits();
  if (!remoteCommits) return [];
  const inReflog = [...provenance.commitsMadeHere()].map((oid) => ({ name: 'HEAD', oid }));
  const madeHere = await peelToCommits(reader, inReflog);
  const except = oidsOf(await reader.tips());
  const unpushed = await remoteCommits.unpushedCommits(madeHere, except);
  const dangling = madeHere.filter(({ oid }) => unpushed.has(oid));
  if (dangling.length === 0) return [];

  const log = ['log', '--all', '-m', '--raw', '--no-abbrev', '--no-renames', '--format='];
  const searches = dangling.map(({ oid }) => `--find-object=${oid}`);
  const superprojectLog = await reader.sources.git.read(outer, [
    ...log,
    '--ignore-submodules=none',
    ...searches,
  ]);
  const pinned = dangling.filter(({ oid }) => superprojectLog.includes(oid));
  return (await remoteCommits.unpushedTips(pinned, { except })).map(({ oid }) => ({
    kind: 'ref',
    detail: `commit ${oid.slice(0, 12)}, which the superproject names`,
    suggestedFix: SAVE_REFS,
  }));
}
