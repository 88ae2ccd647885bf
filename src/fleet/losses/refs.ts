// Commits that no remote and no branch has.

import { RefFiles } from '../../git/disk/refs.js';
import { remotesOf } from '../../git/remotes.js';
import { REMOTES } from '../../git/status/facts.js';
import type { Tip } from '../../git/status/reader.js';
import { commitsOf, madeHere, REQUEST_REFS, SCRATCH_REFS, tipsOf } from './made-here.js';
import { type Check, type Holdings, pushCure, type Subject, some } from './subject.js';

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
