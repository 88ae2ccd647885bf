// Tells the user's own commits from those that came from a remote. Git keeps no record of that, so these functions go by
// reflogs, addresses and the config. See also git/status/provenance.ts.

import type { Refs } from '../../git/disk/refs.js';
import { HEADS, PULL_REQUEST_REFS, REMOTES } from '../../git/ref-names.js';
import { writesTo } from '../../git/refspec.js';
import { isMirrorOf, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { Authorship, Dated } from '../../git/status/facts.js';
import type { Provenance } from '../../git/status/provenance.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import { GONE } from '../remotes/ask-remotes.js';
import { listCommits, oidsOf, type UnpushedCommit } from '../remotes/unpushed-commits.js';
import type { CheckTarget } from './check-target.js';

/** The temporary refs of git and git-annex. No work exists only under one of these. */
export const TEMPORARY_REFS = /^refs\/(?:prefetch|bisect|rewritten|annex)\//;
/** Under this name jj keeps a ref for each commit that it knows. */
export const JJ_REFS = 'refs/jj/';

/** The reflog messages of commands that set a branch to a commit that they got from a remote. */
const TAKES_FROM_REMOTE =
  /^(?:clone|fetch)\b|^pull\b.*Fast-forward$|^merge [0-9a-f]{40,}: Fast-forward$|^reset: moving to FETCH_HEAD$|^branch: Created from (?:refs\/remotes\/|origin\/|FETCH_HEAD)/;
const FETCHES_PULL_REQUEST = /^(?:fetch|pull) .*\b(?:pull|merge-requests|changes)\/\d/;

export function tipsOf(refs: Refs): Tip[] {
  return [...refs].map(([name, oid]) => ({ name, oid }));
}

/** Whether the user wrote or committed it, here or anywhere. */
export function isUsersCommit(provenance: Provenance, { oid, emails }: UnpushedCommit): boolean {
  return provenance.commitsMadeHere().has(oid) || emails.some((email) => provenance.isOwnEmail(email));
}

/** Follows each ref to its commit, and leaves out those that name another kind of object. */
export async function peelToCommits(
  reader: StatusReader,
  refs: readonly Tip[],
  needsEmail?: (commit: Dated) => boolean,
): Promise<(Tip & { commit: Authorship })[]> {
  if (refs.length === 0) return [];
  const commits = await reader.fact('authorships', oidsOf(refs), needsEmail);
  return refs.flatMap(({ name, oid }) => {
    const commit = commits.get(oid);
    return commit ? { name, oid: commit.oid, commit } : [];
  });
}

/** Returns a function that is true for the refs that only a fetch writes: those of a mirror, or of a pull request. */
export function fetchedRefTest(repository: Repository): (ref: string) => boolean {
  const isMirror = [...remotesOf(repository).keys()].some((remote) => isMirrorOf(repository, remote));
  const refspecs = repository.config.named('remote', 'fetch').map(({ value }) => value ?? '');
  return (ref) => {
    if (isMirror) return true;
    if (/^refs\/(?:heads|tags|notes)\//.test(ref)) return false;
    return PULL_REQUEST_REFS.test(ref) || refspecs.some((refspec) => writesTo(refspec, ref));
  };
}

/** Whether a branch is a checkout of a pull request, and its tip is as a fetch or a pull left it. */
export function isFetchedPullRequest({ repository, provenance }: CheckTarget, { name, oid }: Tip): boolean {
  const reflog = provenance.reflogOf(HEADS + name);
  const followsRequest =
    PULL_REQUEST_REFS.test(repository.config.get(`branch.${name}.merge`) ?? '') ||
    reflog.some(({ message }) => FETCHES_PULL_REQUEST.test(message));
  return followsRequest && reflog.some((entry) => entry.oid === oid && TAKES_FROM_REMOTE.test(entry.message));
}

/** Commits that a server has or once had, by the remote-tracking refs and the reflogs. */
export async function tipsThatServersHad(target: CheckTarget): Promise<string[]> {
  const { reader, provenance } = target;
  const notCopies = [...((await target.remoteCommits())?.notCopies ?? [])];
  // A remote that is a folder on this machine is no server.
  const localRemotes = notCopies
    .filter(([, reason]) => reason !== GONE)
    .map(([name]) => `${REMOTES}${name}/`);
  const oids = new Set<string>();
  for (const [ref, oid] of await reader.fact('trackingRefs')) {
    if (localRemotes.some((prefix) => ref.startsWith(prefix))) continue;
    oids.add(oid);
    for (const entry of provenance.reflogOf(ref)) oids.add(entry.oid);
  }
  // A clone writes no reflog for its remote-tracking refs, so their first values show only in those of the branches.
  for (const { name } of await reader.fact('branches'))
    for (const { oid, message } of provenance.reflogOf(HEADS + name))
      if (TAKES_FROM_REMOTE.test(message)) oids.add(oid);
  return [...oids];
}

/**
 * Jujutsu has its own setting for the user's address and writes no reflog, so we cannot recognise the user's commits.
 * Instead, every commit of its refs counts, unless a server has had it. Returns a function that tells so by the id.
 */
export async function jjWorkTest(
  target: CheckTarget,
  refs: readonly Tip[],
): Promise<(oid: string) => boolean> {
  const { reader, repository, provenance } = target;
  const { git } = reader.sources;
  const jjRefs = refs.filter(({ name }) => name.startsWith(JJ_REFS));
  if (jjRefs.length === 0 || !git.program) return (oid) => !provenance.wasFetched(oid);
  const neverPushed = await listCommits(
    (args, input) => git.read(repository, args, { input }),
    oidsOf(jjRefs),
    await tipsThatServersHad(target),
  );
  return (oid) => neverPushed.has(oid) && !provenance.wasFetched(oid);
}

/** Of some refs that are not branches, those whose commits were made here, each with the id of that commit. */
export async function refsMadeHere(target: CheckTarget, refs: readonly Tip[]): Promise<Tip[]> {
  const { reader, repository, provenance } = target;
  const isFetchedRef = fetchedRefTest(repository);
  const doubtful = refs.filter(
    ({ name, oid }) =>
      provenance.mayBeOwn(name, oid) && (!isFetchedRef(name) || provenance.commitsMadeHere().has(oid)),
  );
  if (doubtful.length === 0) return [];
  const isJjWork = await jjWorkTest(target, doubtful);
  const commits = await peelToCommits(reader, doubtful, (commit) => !provenance.isOlderThanClone(commit));
  return commits.filter(
    ({ name, oid, commit }) => provenance.isOwn(commit) || (name.startsWith(JJ_REFS) && isJjWork(oid)),
  );
}
