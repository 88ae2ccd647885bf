// Commits of a branch, or of a detached HEAD, that no remote has.

import { pathExists } from '../../files/read.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { Tip } from '../../git/status/reader.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import { reachedFrom } from '../remotes/unpushed-commits.js';
import { ANNEX_BRANCH, withoutBookkeeping } from './bookkeeping.js';
import type { Check, CheckTarget } from './check-target.js';
import { type Finding, howMany } from './finding.js';
import { commitsOf, fetchedOnly, isUsers, madeHere, SCRATCH_REFS, tipsOf } from './made-here.js';
import { annexSyncCure, pushCure } from './suggested-fixes.js';

const DAY_SECONDS = 86_400;
const UNITS = [
  ['year', 365],
  ['month', 30],
  ['week', 7],
] as const;

/** Takes out the tips that plainly came from a remote, though no remote-tracking ref has them. */
async function withoutFetched(subject: CheckTarget, tips: readonly Tip[]): Promise<Tip[]> {
  const { reader, repository, provenance } = subject;
  const isFetched = fetchedOnly(repository);
  const branches = await reader.fact('branches');
  // One that is ahead of its upstream is waiting to be pushed, wherever its commits are from.
  const isOwnWork = ({ name, oid }: Tip): boolean =>
    provenance.made().has(oid) ||
    branches.some((each) => each.name === name && each.upstream?.startsWith(REMOTES));
  const cameAsItIs = ({ name, oid }: Tip): boolean =>
    provenance.wasFetched(oid) ||
    (name !== 'HEAD' &&
      (isFetched(HEADS + name) ||
        provenance.isAsCloned(HEADS + name) ||
        provenance.isFetchedRequest(name, oid)));
  let doubtful = tips.filter((tip) => !isOwnWork(tip) && !cameAsItIs(tip));

  if (repository.config.getBoolean('core.bare') && !(await subject.holdings())) {
    // A bare clone keeps the remote's branches as its own, and after a `git gc` only their age tells.
    const packed = doubtful.filter(({ name }) => !pathExists(`${repository.commonDir}/${HEADS}${name}`));
    const old = (await commitsOf(reader, packed)).filter(({ commit }) => provenance.isOlderThanClone(commit));
    doubtful = doubtful.filter(({ name }) => !old.some((each) => each.name === name));
  }
  if (doubtful.length > 0) {
    const others = tipsOf(await reader.fact('otherRefs'));
    const own = new Set((await madeHere(subject, others)).map(({ name }) => name));
    const tags = others.filter(({ name }) => !own.has(name) && !SCRATCH_REFS.test(name));
    const fetched = [...tags, ...branches.filter((branch) => !isOwnWork(branch) && cameAsItIs(branch))];
    doubtful = await reader.notIn(
      doubtful,
      fetched.map(({ oid }) => oid),
    );
  }
  return tips.filter((tip) => isOwnWork(tip) || doubtful.includes(tip));
}

/** A submodule is fetched by the id of its commit, which need not be on any branch that it knows of. */
async function isPinnedSubmodule(
  { reader, repository, provenance }: CheckTarget,
  tip: Tip,
  holdings?: RemoteCommits,
): Promise<boolean> {
  const remotes = [...remotesOf(repository).keys()].filter((name) => !holdings?.lost.has(name));
  if (repository.kind !== 'submodule' || remotes.length === 0) return false;
  const isShallow = pathExists(`${repository.commonDir}/shallow`);
  if (holdings && !holdings.trustsDisk && !isShallow) return false;
  return (await commitsOf(reader, [tip])).every(({ commit }) => !provenance.isOwn(commit));
}

function ageOf(seconds: number): string {
  const days = Math.floor((Date.now() / 1000 - seconds) / DAY_SECONDS);
  const [unit, length] = UNITS.find(([, each]) => days >= 2 * each) ?? ['day', 1];
  return days < 1 ? 'under a day old' : `${howMany(Math.floor(days / length), unit)} old`;
}

/** What has become of a branch on the remotes. */
async function fateOf(
  { reader, repository }: CheckTarget,
  holdings: RemoteCommits,
  { name, oid }: Tip,
): Promise<string[]> {
  const { config } = repository;
  const tracking = await reader.fact('trackingRefs');
  const fates = [...holdings.lost].map(([remote, why]) => `${remote} ${why}`);
  for (const remote of new Set(name === 'HEAD' ? [] : holdings.remotes.map((each) => each.name))) {
    const [theirs] = holdings.find(HEADS + name, remote);
    const wasThere =
      tracking.has(`${REMOTES}${remote}/${name}`) ||
      (config.get(`branch.${name}.remote`) === remote && config.get(`branch.${name}.merge`) === HEADS + name);
    if (wasThere && !theirs) fates.push(`deleted on ${remote}`);
    else if (wasThere && theirs && !(await holdings.leadsTo(oid, theirs.oid)))
      fates.push(`diverged from ${remote}`);
  }
  return fates;
}

async function described(subject: CheckTarget, tip: Tip, tips: readonly Tip[]): Promise<Finding> {
  const { name, oid } = tip;
  const detail = `unpushed commits on ${name === 'HEAD' ? 'a detached HEAD' : name}`;
  const holdings = await subject.holdings();
  if (!holdings) return { kind: 'branch', detail, suggestedFix: 'push them' };
  const commits = [...reachedFrom(await holdings.loneCommits(tips), oid)];
  const isForeign = !commits.some((commit) => isUsers(subject.provenance, commit));
  const facts = [
    `${howMany(commits.length, 'commit')}${isForeign ? ' by others' : ''}`,
    ageOf(commits[0]?.seconds ?? 0),
    ...(await fateOf(subject, holdings, tip)),
  ];
  const cure =
    ANNEX_BRANCH.test(name) && subject.repository.config.mayHave('annex.uuid')
      ? await annexSyncCure(subject)
      : await pushCure(subject, [{ name: name === 'HEAD' ? name : HEADS + name, oid, isForeign }]);
  return { kind: 'branch', detail: `${detail} (${facts.join(', ')})`, suggestedFix: cure };
}

/** A detached HEAD is left to a branch that has its commit. */
async function answersForItself(subject: CheckTarget, tip: Tip, holdings?: RemoteCommits): Promise<boolean> {
  const { reader, ownsRefs } = subject;
  if (tip.name !== 'HEAD') return ownsRefs;
  if (holdings?.isTip(tip.oid)) return false;
  const branches = (await reader.fact('branches')).map(({ oid }) => oid);
  return (
    (await reader.notIn([tip], branches)).length > 0 && !(await isPinnedSubmodule(subject, tip, holdings))
  );
}

export const branch: Check = async (subject) => {
  const { reader, repository, ownsRefs, provenance } = subject;
  if (!ownsRefs && !repository.commit) return [];
  const holdings = await subject.holdings();
  let tips: Tip[] = [];
  for (const tip of holdings ? await reader.tips() : await reader.unpushed())
    if (await answersForItself(subject, tip, holdings)) tips.push(tip);
  if (holdings) {
    // A pull request is its author's, who may have pushed over it since.
    const isRequest = ({ name, oid }: Tip): boolean =>
      holdings.lost.size === 0 && provenance.isFetchedRequest(name, oid);
    const requests = new Set(tips.filter((tip) => !holdings.isTip(tip.oid) && isRequest(tip)));
    tips = await holdings.unheld(tips, {
      counts: (tip, commit) => !requests.has(tip) || isUsers(provenance, commit),
    });
  }
  if (tips.length === 0) return [];

  const merged = new Set(ownsRefs ? (await subject.merged()).map(({ name }) => name) : []);
  tips = tips.filter(({ name }) => !merged.has(name));
  if (holdings?.trustsDisk ?? remotesOf(repository).size > 0) tips = await withoutFetched(subject, tips);
  tips = await withoutBookkeeping(subject, tips);
  const found: Finding[] = [];
  for (const tip of tips) found.push(await described(subject, tip, tips));
  return found;
};
