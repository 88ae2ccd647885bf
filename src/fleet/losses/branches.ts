// Commits of a branch, or of a detached HEAD, that no remote has.

import { isTaken } from '../../files/read.js';
import { remotesOf } from '../../git/remotes.js';
import { HEADS, REMOTES } from '../../git/status/facts.js';
import type { Tip } from '../../git/status/reader.js';
import { commitsOf, fetchedOnly, madeHere, SCRATCH_REFS, tipsOf } from './made-here.js';
import { type Check, type Holdings, pushCure, type Subject, some } from './subject.js';

/** Takes out the tips that plainly came from a remote, though no remote-tracking ref has them. */
async function withoutFetched(subject: Subject, tips: readonly Tip[]): Promise<Tip[]> {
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
    const packed = doubtful.filter(({ name }) => !isTaken(`${repository.commonDir}/${HEADS}${name}`));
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
  { reader, repository, provenance }: Subject,
  tip: Tip,
  holdings?: Holdings,
): Promise<boolean> {
  const remotes = [...remotesOf(repository).keys()].filter((name) => !holdings?.lost.includes(name));
  if (repository.kind !== 'submodule' || tip.name !== 'HEAD' || remotes.length === 0) return false;
  const isShallow = isTaken(`${repository.commonDir}/shallow`);
  if (holdings && !holdings.trustsDisk && !isShallow) return false;
  return (await commitsOf(reader, [tip])).every(({ commit }) => !provenance.isOwn(commit));
}

export const branch: Check = async (subject) => {
  const { reader, repository, ownsRefs } = subject;
  if (!ownsRefs && !repository.commit) return [];
  const holdings = await subject.holdings();
  let tips = holdings
    ? await reader.notIn(await reader.tips(), [...holdings.refs.values(), ...holdings.oids])
    : await reader.unpushed();
  if (!ownsRefs) tips = tips.filter(({ name }) => name === 'HEAD');
  if (tips.length === 0) return [];

  const [detached] = tips.filter(({ name }) => name === 'HEAD');
  const isSpared = new Set((await subject.merged()).map(({ name }) => name));
  if (detached) {
    // A branch that has the commit answers for it.
    const isOnBranch =
      (
        await reader.notIn(
          [detached],
          (await reader.fact('branches')).map(({ oid }) => oid),
        )
      ).length === 0;
    if (isOnBranch || (await isPinnedSubmodule(subject, detached, holdings))) isSpared.add('HEAD');
  }
  tips = tips.filter(({ name }) => !isSpared.has(name));
  if (holdings?.trustsDisk ?? remotesOf(repository).size > 0) tips = await withoutFetched(subject, tips);
  // A pull request is its author's, who may have pushed over it since.
  else if (holdings?.lost.length === 0)
    tips = tips.filter(({ name, oid }) => !subject.provenance.isFetchedRequest(name, oid));

  const lost = holdings?.lost ?? [];
  const why = lost.length > 0 ? ` (${some(lost)} is gone, or no second copy)` : '';
  return tips.map(({ name, oid }) =>
    name === 'HEAD'
      ? {
          kind: 'branch',
          detail: `unpushed commits on a detached HEAD${why}`,
          cure: `git branch NAME ${oid.slice(0, 12)}, then push that`,
        }
      : {
          kind: 'branch',
          detail: `unpushed commits on ${name}${why}`,
          cure: pushCure(repository, lost, name),
        },
  );
};
