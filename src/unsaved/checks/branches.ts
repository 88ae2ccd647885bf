// The check for commits of a local branch, or of a detached HEAD, that no remote has.

import { pathExists } from '../../files/read.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Tip } from '../../git/status/reader.js';
import { redact } from '../../url/login.js';
import { mergedInto } from '../merged/merged.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import { oidsOf, reachableFrom } from '../remotes/unpushed-commits.js';
import { ANNEX_BRANCH, withoutBookkeeping } from './bookkeeping.js';
import type { CheckTarget } from './check-target.js';
import { withoutFetchedTips } from './fetched-branches.js';
import { countOf, type Finding } from './finding.js';
import { isFetchedPullRequest, isUsersCommit, peelToCommits } from './made-here.js';
import { annexSyncFix, PushAdvisor, wasDeletedOnRemote } from './push-advice.js';

const SECONDS_A_DAY = 86_400;
const UNITS_OF_AGE = [
  { unit: 'year', days: 365 },
  { unit: 'month', days: 30 },
  { unit: 'week', days: 7 },
];

export async function checkBranches(target: CheckTarget): Promise<Finding[]> {
  const { repository, ownsRefs } = target;
  const isDetached = repository.commit !== undefined;
  if (!ownsRefs && !isDetached) return [];
  const remoteCommits = await target.remoteCommits();
  let tips = await unpushedTips(target, remoteCommits);
  if (tips.length === 0) return [];

  tips = await withoutMerged(target, tips);
  // Where a remote has not been asked or has not answered, a branch that plainly came from it counts as pushed.
  const judgesByDisk = remoteCommits ? remoteCommits.reliesOnLastFetch : remotesOf(repository).size > 0;
  if (judgesByDisk) tips = await withoutFetchedTips(target, tips);
  tips = await withoutBookkeeping(target, tips);
  if (remoteCommits && tips.length > 0) return describeInFull(target, remoteCommits, tips);
  return tips.map((tip) => ({
    kind: 'branch',
    detail: headline(tip),
    suggestedFix: { advice: 'push them' },
  }));
}

/** The branches, and a detached HEAD, that have commits which no remote has. */
async function unpushedTips(target: CheckTarget, remoteCommits: RemoteCommits | undefined): Promise<Tip[]> {
  const { reader, ownsRefs, provenance } = target;
  const tips: Tip[] = [];
  for (const tip of remoteCommits ? await reader.tips() : await reader.unpushed()) {
    if (remoteCommits?.isTip(tip.oid)) continue;
    const isToCheck =
      tip.name === 'HEAD' ? await isDetachedHeadToReport(target, tip, remoteCommits) : ownsRefs;
    if (isToCheck) tips.push(tip);
  }
  if (!remoteCommits) return tips;

  // A pull request belongs to its author, who may have force-pushed over it since. So on a checkout of one, only the
  // user's own commits count. That does not hold if it may have come from a remote that is no second copy.
  const hasDeadEnd = remoteCommits.remotesWithoutServer.length > 0;
  const pullRequests = new Set(hasDeadEnd ? [] : tips.filter((tip) => isFetchedPullRequest(target, tip)));
  return remoteCommits.unpushedTips(tips, {
    counts: (tip, commit) => !pullRequests.has(tip) || isUsersCommit(provenance, commit),
  });
}

/** A detached HEAD is not reported where a branch has its commit, or where `git submodule update` put it there. */
async function isDetachedHeadToReport(
  target: CheckTarget,
  head: Tip,
  remoteCommits: RemoteCommits | undefined,
): Promise<boolean> {
  const { reader } = target;
  const notOnBranch = await reader.notIn([head], oidsOf(await reader.fact('branches')));
  return notOnBranch.length > 0 && !(await isFetchedSubmoduleCommit(target, head, remoteCommits));
}

/** A submodule is fetched by the id of its commit, which need not be on any branch that the submodule knows. */
async function isFetchedSubmoduleCommit(
  { reader, repository, provenance }: CheckTarget,
  head: Tip,
  remoteCommits: RemoteCommits | undefined,
): Promise<boolean> {
  if (repository.kind !== 'submodule') return false;
  const hasRemote = [...remotesOf(repository).keys()].some(
    (name) => !remoteCommits?.remotesWithoutServer.includes(name),
  );
  const canAskRemotes =
    remoteCommits && !remoteCommits.reliesOnLastFetch && !pathExists(`${repository.commonDir}/shallow`);
  if (!hasRemote || canAskRemotes) return false;
  return (await peelToCommits(reader, [head])).every(({ commit }) => !provenance.isOwn(commit));
}

async function withoutMerged(target: CheckTarget, tips: readonly Tip[]): Promise<Tip[]> {
  const merged: Tip[] = target.ownsRefs ? [...(await target.mergedBranches())] : [];
  const head = tips.find(({ name }) => name === 'HEAD');
  if (head) {
    const remoteBranches = await target.remoteBranches();
    merged.push(...(await mergedInto(remoteBranches, [head], await remoteBranches.defaultBases())));
  }
  const mergedNames = new Set(merged.map(({ name }) => name));
  return tips.filter(({ name }) => !mergedNames.has(name));
}

function headline({ name }: Tip): string {
  return `unpushed commits on ${name === 'HEAD' ? 'a detached HEAD' : name}`;
}

/** "5 weeks old". A unit is used from two of it on. */
function ageOf(commitSeconds: number): string {
  const age = Math.floor((Date.now() / 1000 - commitSeconds) / SECONDS_A_DAY);
  if (age < 1) return 'under a day old';
  const { unit, days } = UNITS_OF_AGE.find((each) => age >= 2 * each.days) ?? { unit: 'day', days: 1 };
  return `${countOf(Math.floor(age / days), unit)} old`;
}

/** What has become of a branch on the remotes, as in "deleted on origin". */
async function stateOnRemotes(
  target: CheckTarget,
  remoteCommits: RemoteCommits,
  { name, oid }: Tip,
): Promise<string[]> {
  const { config } = target.repository;
  const trackingRefs = await target.reader.fact('trackingRefs');
  const states = new Set([...remoteCommits.notCopies].map(([remote, reason]) => `${remote} ${reason}`));
  if (name === 'HEAD') return [...states];
  for (const remote of remoteCommits.remotes.filter(({ kind }) => kind !== 'indirect')) {
    const [theirs] = remoteCommits.find(HEADS + name, remote.name);
    const tracksOwnName =
      config.get(`branch.${name}.remote`) === remote.name &&
      config.get(`branch.${name}.merge`) === HEADS + name;
    const hasTrackingRef = trackingRefs.has(`${REMOTES}${remote.name}/${name}`);
    if (!theirs) {
      if (hasTrackingRef || wasDeletedOnRemote(target, remote, name))
        states.add(`deleted on ${redact(remote.name)}`);
    } else if ((hasTrackingRef || tracksOwnName) && !(await remoteCommits.isFastForward(oid, theirs.oid))) {
      states.add(`diverged from ${redact(remote.name)}`);
    }
  }
  return [...states];
}

/** A finding for each tip, with the number and age of its commits, its state on the remotes, and a suggested fix. */
async function describeInFull(
  target: CheckTarget,
  remoteCommits: RemoteCommits,
  tips: readonly Tip[],
): Promise<Finding[]> {
  const allCommits = await remoteCommits.unpushedCommits(tips);
  const advisor = await PushAdvisor.open(target, remoteCommits, tips);
  const usesAnnex = target.repository.config.mayHave('annex.uuid');
  const findings: Finding[] = [];
  for (const tip of tips) {
    const commits = [...reachableFrom(allCommits, tip.oid)];
    const count = countOf(commits.length, 'commit');
    const hasOwnCommit = commits.some((commit) => isUsersCommit(target.provenance, commit));
    const details = [
      hasOwnCommit ? count : `${count} by others`,
      ageOf(commits[0]?.seconds ?? 0),
      ...(await stateOnRemotes(target, remoteCommits, tip)),
    ];
    const isAnnexBranch = usesAnnex && ANNEX_BRANCH.test(tip.name);
    const suggestedFix = isAnnexBranch ? await annexSyncFix(target) : await advisor.fixFor(tip, commits);
    findings.push({ kind: 'branch', detail: `${headline(tip)} (${details.join(', ')})`, suggestedFix });
  }
  return findings;
}
