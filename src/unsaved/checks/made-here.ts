// Which refs hold commits of the user's own, for the checks of branches and of other refs.
import type { Refs } from '../../git/disk/refs.js';
import { PULL_REQUEST_REFS } from '../../git/ref-names.js';
import { writesTo } from '../../git/refspec.js';
import { isMirrorOf, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { Authorship, Dated } from '../../git/status/facts.js';
import type { Provenance } from '../../git/status/provenance.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import type { LoneCommit } from '../remotes/unpushed-commits.js';
import type { CheckTarget } from './check-target.js';

/** The scratch refs of git and git-annex, which never are the only hold on work. */
export const SCRATCH_REFS = /^refs\/(?:prefetch|bisect|rewritten|annex)\//;

export const tipsOf = (refs: Refs): Tip[] => [...refs].map(([name, oid]) => ({ name, oid }));

/** Whether the user wrote or committed it, here or anywhere. */
export function isUsers(provenance: Provenance, { oid, emails }: LoneCommit): boolean {
  return provenance.made().has(oid) || emails.some((email) => provenance.isOwnEmail(email));
}

export async function commitsOf(
  reader: StatusReader,
  refs: readonly Tip[],
  needsEmail?: (commit: Dated) => boolean,
): Promise<(Tip & { commit: Authorship })[]> {
  if (refs.length === 0) return [];
  const commits = await reader.fact(
    'authorships',
    refs.map(({ oid }) => oid),
    needsEmail,
  );
  return refs.flatMap(({ name, oid }) => {
    const commit = commits.get(oid);
    return commit ? { name, oid: commit.oid, commit } : [];
  });
}

/** Makes the test of whether only a fetch writes a ref: one of a mirror, or of a pull request. */
export function fetchedOnly(repository: Repository): (ref: string) => boolean {
  const isMirror = [...remotesOf(repository).keys()].some((remote) => isMirrorOf(repository, remote));
  const refspecs = repository.config.named('remote', 'fetch').map(({ value }) => value ?? '');
  return (ref) =>
    isMirror ||
    (!/^refs\/(?:heads|tags|notes)\//.test(ref) &&
      (PULL_REQUEST_REFS.test(ref) || refspecs.some((refspec) => writesTo(refspec, ref))));
}

/** Of these refs, those whose commits were made here, each with the id of that commit. */
export async function madeHere(
  { reader, repository, provenance }: CheckTarget,
  refs: readonly Tip[],
): Promise<Tip[]> {
  const isFetched = fetchedOnly(repository);
  const doubtful = refs.filter(
    ({ name, oid }) => provenance.mayBeOwn(name, oid) && (!isFetched(name) || provenance.made().has(oid)),
  );
  const commits = await commitsOf(reader, doubtful, (commit) => !provenance.isOlderThanClone(commit));
  return commits.filter(({ commit }) => provenance.isOwn(commit));
}
