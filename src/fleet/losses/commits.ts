// Commits that no remote has.

import { isTaken } from '../../files/read.js';
import type { Refs } from '../../git/disk/refs.js';
import { RefFiles } from '../../git/disk/refs.js';
import { writesTo } from '../../git/refspec.js';
import { isMirrorOf, mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { Authorship } from '../../git/status/facts.js';
import { HEADS, REMOTES } from '../../git/status/facts.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import { commandLine } from '../../process/quote.js';
import type { Check, Holdings, Subject } from './subject.js';
import { some } from './subject.js';

/** The scratch refs of git and git-annex, which never are the only hold on work. */
const SCRATCH_REFS = /^refs\/(?:prefetch|bisect|rewritten|annex)\//;
const REQUEST_REFS = /^refs\/(?:pull|merge-requests|pull-requests|changes)\//;

const tipsOf = (refs: Refs): Tip[] => [...refs].map(([name, oid]) => ({ name, oid }));

function pushCure(repository: Repository, lost: readonly string[], ...args: string[]): string {
  const remotes = new Map([...remotesOf(repository)].filter(([name]) => !lost.includes(name)));
  const preferred = repository.config.get('remote.pushdefault') ?? '';
  const remote = remotes.has(preferred)
    ? preferred
    : remotes.has('origin')
      ? 'origin'
      : mainRemote(repository, remotes);
  return remote ? commandLine(['git', 'push', remote, ...args]) : 'add a remote on another machine, and push';
}

/** Makes the test of whether only a fetch writes a ref: one of a mirror, or of a pull request. */
function fetchedOnly(repository: Repository): (ref: string) => boolean {
  const isMirror = [...remotesOf(repository).keys()].some((remote) => isMirrorOf(repository, remote));
  const refspecs = repository.config.named('remote', 'fetch').map(({ value }) => value ?? '');
  return (ref) =>
    isMirror ||
    (!/^refs\/(?:heads|tags|notes)\//.test(ref) &&
      (REQUEST_REFS.test(ref) || refspecs.some((refspec) => writesTo(refspec, ref))));
}

/** Of these refs, those whose commits were made here, each with the id of that commit. */
async function madeHere({ reader, repository, provenance }: Subject, refs: readonly Tip[]): Promise<Tip[]> {
  const isFetched = fetchedOnly(repository);
  const doubtful = refs.filter(
    ({ name, oid }) => provenance.mayBeOwn(name, oid) && (!isFetched(name) || provenance.made().has(oid)),
  );
  return (await commitsOf(reader, doubtful)).filter(({ commit }) => provenance.isOwn(commit));
}

async function commitsOf(
  reader: StatusReader,
  refs: readonly Tip[],
): Promise<(Tip & { commit: Authorship })[]> {
  if (refs.length === 0) return [];
  const commits = await reader.fact(
    'authorships',
    refs.map(({ oid }) => oid),
  );
  return refs.flatMap(({ name, oid }) => {
    const commit = commits.get(oid);
    return commit ? { name, oid: commit.oid, commit } : [];
  });
}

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

/** Remote-tracking refs that no longer count. Pruning a colleague's deleted branch loses nothing of the user's. */
async function strandedRefs(subject: Subject, holdings: Holdings): Promise<Tip[]> {
  const { reader, provenance } = subject;
  const stale = tipsOf(await reader.fact('trackingRefs')).filter(
    ({ name }) => !holdings.refs.has(name) && !name.endsWith('/HEAD'),
  );
  const isOfLost = ({ name }: Tip): boolean =>
    holdings.lost.some((remote) => name.startsWith(`${REMOTES}${remote}/`));
  const own = (
    await commitsOf(
      reader,
      stale.filter((ref) => !isOfLost(ref)),
    )
  ).filter(({ commit }) => provenance.isOwn(commit));
  const merged = await reader.mergedInto(own, holdings.heads);
  return [...stale.filter(isOfLost), ...own.filter((ref) => !merged.includes(ref))];
}

export const ref: Check = async (subject) => {
  const { reader, repository, ownsRefs, provenance } = subject;
  const privateRefs = ownsRefs ? new Map() : new RefFiles(repository.gitDir).looseUnder('refs/worktree');
  if (!ownsRefs && privateRefs.size === 0) return [];
  const holdings = await subject.holdings();
  const advertised = new Set(holdings?.oids);
  const trustsDisk = holdings?.trustsDisk ?? remotesOf(repository).size > 0;
  const others = tipsOf(
    ownsRefs
      ? await reader.fact('otherRefs', trustsDisk && provenance.hasOnlyFetchedPackedTags())
      : privateRefs,
  ).filter(({ name, oid }) => !SCRATCH_REFS.test(name) && !advertised.has(oid) && !holdings?.refs.has(name));
  let refs: Tip[];
  let noCommits: Tip[] = [];
  if (trustsDisk) refs = await madeHere(subject, others);
  else {
    // Servers drop the refs of closed pull requests all the time.
    const counts = ({ name, oid }: Tip): boolean =>
      !REQUEST_REFS.test(name) || provenance.made().has(oid) || !!holdings?.lost.length;
    refs = await commitsOf(reader, others.filter(counts));
    if (holdings)
      noCommits = others.filter((other) => counts(other) && !refs.some(({ name }) => name === other.name));
  }
  if (holdings && ownsRefs) refs.push(...(await strandedRefs(subject, holdings)));
  if (refs.length + noCommits.length === 0) return [];

  // What a branch or HEAD has is theirs to answer for, unless it was squashed and so is about to be pruned.
  const merged = await subject.merged();
  const local = (await reader.tips())
    .filter(({ name }) => !merged.some((each) => each.name === name))
    .map(({ oid }) => oid);
  const remote = holdings?.refs ?? (await reader.fact('trackingRefs'));
  const names = [
    ...(await reader.notIn(refs, [...local, ...remote.values(), ...advertised])),
    ...noCommits,
  ].map(({ name }) => name);
  const [first] = names;
  if (!first) return [];
  const cure = first.startsWith(REMOTES)
    ? `git branch NAME ${first}, then push that`
    : pushCure(repository, holdings?.lost ?? [], first);
  return [
    { kind: 'ref', detail: `commits that only ${some(names)} ${names.length > 1 ? 'hold' : 'holds'}`, cure },
  ];
};

/** Commits of a submodule that no ref of its own holds any more, but that its superproject's history names. */
export const pinned: Check = async (subject) => {
  const { reader, repository, provenance, outer } = subject;
  if (repository.kind !== 'submodule' || !outer) return [];
  const holdings = await subject.holdings();
  const made = await commitsOf(
    reader,
    [...provenance.made()].map((oid) => ({ name: oid, oid })),
  );
  const held = [
    ...(await reader.tips()).map(({ oid }) => oid),
    ...(holdings?.refs.values() ?? []),
    ...(holdings?.oids ?? []),
  ];
  const loose = (await reader.notIn(made, held)).map(({ oid }) => oid);
  if (loose.length === 0) return [];
  const args = [
    'log',
    '--all',
    '-m',
    '--raw',
    '--no-abbrev',
    '--no-renames',
    '--format=',
    '--ignore-submodules=none',
  ];
  const changes = await reader.sources.git.read(outer, [
    ...args,
    ...loose.map((oid) => `--find-object=${oid}`),
  ]);
  return loose
    .filter((oid) => changes.includes(oid))
    .map((oid) => ({
      kind: 'ref',
      detail: `commit ${oid.slice(0, 12)}, which the superproject names`,
      cure: `git branch NAME ${oid.slice(0, 12)}, then push that`,
    }));
};
