// A pin is the version that a record asks for: a branch, a tag, any other ref of the remote, or a commit.
// This file checks out the pin in a fresh clone, and tells whether an existing clone is on it.

import type { Needs } from '../../context/context.js';
import type { RunTransfer } from '../../context/transfers.js';
import { OBJECT_ID } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { listRefs, resolveRef } from '../../git/resolve-ref.js';
import { messageOf, Problem } from '../../problem.js';
import type { RepoRecord } from '../../record/record.js';

export interface Pin {
  /** The record's field that holds it. Manifests have one field for all kinds, which becomes `branch`. */
  field: 'branch' | 'commit';
  name: string;
}

/** A repository, and the means to talk to its remotes. */
export interface ConnectedRepository {
  repository: Repository;
  runTransfer: RunTransfer;
}

interface RemoteRef {
  name: string;
  /** For an annotated tag, the commit that it points to. */
  commit: string;
}

const TAGS = 'refs/tags/';
const FULL_OR_SHORT_ID = /^[0-9a-f]{7,64}$/;

export function pinOf({ branch, commit }: RepoRecord): Pin | undefined {
  const name = branch || commit;
  if (typeof name !== 'string' || name === '' || name === 'HEAD') return undefined;
  if (name.startsWith('-')) {
    throw new Problem('failed', 'its branch or commit starts with "-"; correct the record');
  }
  return { field: branch ? 'branch' : 'commit', name };
}

/** The remote's refs that a pin may mean. As for `git clone --branch`, a branch wins over a tag. */
export function refsMeantBy({ field, name }: Pin): string[] {
  if (field === 'commit') return [];
  if (name.startsWith('refs/')) return [name];
  return [HEADS + name, TAGS + name, `refs/${name}`];
}

/** The name of the branch, if the ref is one. */
export function branchNameOf(ref: string): string | undefined {
  return ref.startsWith(HEADS) ? ref.slice(HEADS.length) : undefined;
}

export function mayBeCommitId({ name }: Pin): boolean {
  return FULL_OR_SHORT_ID.test(name);
}

export function isOnPinnedBranch({ branch }: Repository, pin: Pin): boolean {
  return branch !== null && refsMeantBy(pin).includes(HEADS + branch);
}

/**
 * Checks out the pin in a fresh clone. Each remote is tried in turn, since the branch may be on a fork.
 * Returns a note for the user if no remote has the pin.
 */
export async function checkOutPin(
  context: Needs<'backend' | 'git'>,
  clone: ConnectedRepository,
  pin: Pin,
): Promise<string | undefined> {
  const { repository, runTransfer } = clone;
  const remotes = [...remotesOf(repository).keys()];
  const [clonedRemote = 'origin'] = remotes;
  if (await checkOutIfFetched(context, repository, pin, clonedRemote)) return undefined;

  let firstFailure = '';
  for (const remote of remotes) {
    try {
      if (remote !== clonedRemote) {
        await runTransfer(remote, (transport, attempt) => transport.fetch(repository, { remote }, attempt));
        if (await checkOutIfFetched(context, repository, pin, remote)) return undefined;
      }
      if (await fetchAndCheckOut(context, clone, pin, remote)) return undefined;
    } catch (error) {
      firstFailure ||= ` (${remote}: ${messageOf(error)})`;
    }
  }
  const sources = remotes.join(' or ');
  return `no ${pin.field} ${pin.name} came from ${sources}${firstFailure}, so it is on the default branch`;
}

/** A bare repository has nothing to check out, but its HEAD names a branch. */
export async function pointHeadAtPin({ git }: Needs<'git'>, repository: Repository, pin: Pin): Promise<void> {
  for (const ref of refsMeantBy(pin).filter(branchNameOf)) {
    if (!(await resolveRef(git, repository, ref))) continue;
    await git.run(repository, ['symbolic-ref', 'HEAD', ref]);
    return;
  }
}

/** Checks out the pin if the clone has it already, and says whether it had. */
async function checkOutIfFetched(
  context: Needs<'backend' | 'git'>,
  repository: Repository,
  pin: Pin,
  remote: string,
): Promise<boolean> {
  const { transport } = await context.backend;
  const refs = await listRefs(context.git, repository, 'refs');
  for (const ref of refsMeantBy(pin)) {
    const branch = branchNameOf(ref);
    if (branch !== undefined && refs.has(`${REMOTES}${remote}/${branch}`)) {
      await transport.switchTo(repository, branch, remote);
      return true;
    }
    if (branch === undefined && refs.has(ref)) {
      await transport.switchTo(repository, ref);
      return true;
    }
  }
  if (!mayBeCommitId(pin)) return false;
  // Without git there is no way to ask, so the checkout itself has to tell.
  const isMissing = context.git.program && (await commitOf(context, repository, pin.name)) === undefined;
  if (isMissing) return false;
  await transport.switchTo(repository, pin.name);
  return true;
}

/** Gets what a clone leaves out: a pull request, or after `--single-branch` any other branch or tag. */
async function fetchAndCheckOut(
  context: Needs<'backend' | 'git'>,
  clone: ConnectedRepository,
  pin: Pin,
  remote: string,
): Promise<boolean> {
  const { repository, runTransfer } = clone;
  const { transport, editor } = await context.backend;
  const fetch = (refspec: string): Promise<void> =>
    runTransfer(remote, (_, attempt) => transport.fetch(repository, { remote, commit: refspec }, attempt));

  if (OBJECT_ID.test(pin.name)) {
    try {
      await fetch(pin.name);
    } catch {
      // Most servers give any commit to whoever knows its id. A refusal only means that this one does not.
      return false;
    }
    return checkOutIfFetched(context, repository, pin, remote);
  }

  const ref = await findOnRemote(clone, pin, remote);
  if (!ref) return false;
  const branch = branchNameOf(ref.name);
  if (branch === undefined) {
    await fetch(ref.name.startsWith(TAGS) ? `${ref.name}:${ref.name}` : ref.name);
    await transport.switchTo(repository, 'FETCH_HEAD');
    return true;
  }
  // Git lets a branch track only what the remote's refspecs fetch.
  const refspec = `+${ref.name}:${REMOTES}${remote}/${branch}`;
  await fetch(refspec);
  await editor.add(repository, `remote.${remote}.fetch`, refspec);
  await transport.switchTo(repository, branch, remote);
  return true;
}

async function findOnRemote(
  { repository, runTransfer }: ConnectedRepository,
  pin: Pin,
  remote: string,
): Promise<RemoteRef | undefined> {
  const candidates = refsMeantBy(pin);
  if (candidates.length === 0) return undefined;
  // The star also matches `NAME^{}`, under which a remote lists the commit of an annotated tag.
  const refs = await runTransfer(remote, (transport, attempt) =>
    transport.list(repository, remote, attempt, `${pin.name}*`),
  );
  for (const name of candidates) {
    const commit = refs.get(`${name}^{}`) ?? refs.get(name);
    if (commit) return { name, commit };
  }
  return undefined;
}

async function commitOf(
  { git }: Needs<'git'>,
  repository: Repository,
  revision: string,
): Promise<string | undefined> {
  const args = ['rev-parse', '--quiet', '--verify', `${revision}^{commit}`];
  const output = await git.read(repository, args, { okExitCode: 1 });
  return output.trim() || undefined;
}

/** A note for the user if an existing clone is on another version than the pin. The clone is not changed. */
export async function noteOnOtherVersion(
  context: Needs<'git'>,
  clone: ConnectedRepository,
  pin: Pin,
): Promise<string | undefined> {
  const { branch, commit } = clone.repository;
  const current = branch === null ? `commit ${commit?.slice(0, 7)}` : `branch ${branch}`;
  try {
    if (await isOnPin(context, clone, pin)) return undefined;
    return `it stays on ${current}, although the input asks for ${pin.name}`;
  } catch (error) {
    return `it stays on ${current}, which could not be compared with ${pin.name}: ${messageOf(error)}`;
  }
}

/** A pinned branch must be the current branch. For any other pin, HEAD must be at the same commit. */
async function isOnPin(context: Needs<'git'>, clone: ConnectedRepository, pin: Pin): Promise<boolean> {
  const { repository } = clone;
  const head = await resolveRef(context.git, repository, 'HEAD');
  if (mayBeCommitId(pin) && head?.startsWith(pin.name)) return true;

  const remote = mainRemote(repository, remotesOf(repository)) ?? 'origin';
  const refs = await listRefs(context.git, repository, 'refs');
  for (const ref of refsMeantBy(pin)) {
    const branch = branchNameOf(ref);
    if (branch !== undefined) {
      if (refs.has(ref) || refs.has(`${REMOTES}${remote}/${branch}`)) return branch === repository.branch;
    } else if (refs.has(ref)) {
      return refs.get(ref) === head || (await commitOf(context, repository, ref)) === head;
    }
  }
  // A ref such as pull/7/head is checked out detached and is not stored, so only the remote can tell.
  if (repository.branch !== null || OBJECT_ID.test(pin.name)) return false;
  const ref = await findOnRemote(clone, pin, remote);
  return ref !== undefined && branchNameOf(ref.name) === undefined && ref.commit === head;
}
