// Fetches one remote in a way that deletes only remote-tracking refs and moves no local branch, whatever the
// settings say. It first lists the remote's refs, which names the default branch and mostly shows that there is
// nothing to fetch.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { CAUTIOUS_FETCH, hasCompleteCommit } from '../../git/checkout/fetch-missing.js';
import { knownDefaultBranches } from '../../git/default-branch.js';
import type { Refs } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { listRefs } from '../../git/resolve-ref.js';
import { messageOf, Problem } from '../../problem.js';
import { isUpToDate } from '../../remote/probe/up-to-date.js';
import {
  listWithGit,
  mappingsOf,
  parseRefspec,
  type RefMapping,
  type Refspec,
  type RemoteRefs,
  refspecsOf,
  sourcesOf,
} from '../../remote/remote-refs.js';
import type { TransferAttempt } from '../../remote/transfer-attempt.js';
import type { RepoSyncContext } from './sync-context.js';

/** A remote ref that a branch follows but no refspec stores, such as a pull request after `gh pr checkout`. */
export interface UnstoredUpstream {
  branch: string;
  /** The ref's name on the remote. */
  source: string;
  oid: string;
}

export interface Fetched {
  /** A remote's name, or a URL. */
  remote: string;
  listing: RemoteRefs;
  /** Where the refspecs put the remote's refs. */
  mappings: RefMapping[];
  unstoredUpstreams: UnstoredUpstream[];
  /** All the local refs, as they were before the fetch. */
  refsBefore: Refs;
  hasChangedRefs: boolean;
  /** The URL that the server redirected to. */
  movedTo: string | undefined;
}

/** This refspec matches nothing. It is there because git follows tags only if some refspec has a destination. */
const FOLLOW_TAGS_REFSPEC = 'refs/ggman/none/*:refs/ggman/none/*';
/** Keeps the command line within the system's limit. */
const MAX_REFSPECS_PER_FETCH = 1000;
/** Git's words, in its several versions, when another fetch has locked or moved a ref. */
const CONCURRENT_FETCH = /cannot lock ref|incorrect old value|reference already exists/;
const CONCURRENT_FETCH_WAIT_MS = 200;

function isRemoteTracking({ target }: Refspec): boolean {
  return target?.startsWith(REMOTES) ?? false;
}

/** A single-branch clone has the default branch's name in its refspec. If that branch is gone, this writes the new name there. */
async function renameRefspec(
  { context, repository }: RepoSyncContext,
  remote: string,
  refspec: Refspec,
  newDefault: string | undefined,
): Promise<Refspec | undefined> {
  const trackingRefOf = (ref: string): string => `${REMOTES}${remote}/${ref.slice(HEADS.length)}`;
  const key = `remote.${remote}.fetch`;
  const isAsCloned =
    refspec.target === trackingRefOf(refspec.source) && repository.config.getAll(key).includes(refspec.text);
  if (!newDefault || !isAsCloned) return undefined;
  const oldDefaults = await knownDefaultBranches(context.git, repository, remote);
  if (!oldDefaults.includes(refspec.source)) return undefined;

  const renamed = `+${newDefault}:${trackingRefOf(newDefault)}`;
  const replace = ['config', '--local', '--replace-all', '--fixed-value', key, renamed, refspec.text];
  await context.git.run(repository, replace);
  return parseRefspec(renamed);
}

/** The remote's refspecs, without those that name a ref that is gone, on which git would fail. Their tracking refs are deleted. */
async function usableRefspecs(
  repo: RepoSyncContext,
  remote: string,
  listing: RemoteRefs,
  localRefs: Refs,
): Promise<Refspec[]> {
  const usable: Refspec[] = [];
  for (const refspec of refspecsOf(repo.config, remote)) {
    const isGone = !refspec.isPattern && !refspec.isNegative && sourcesOf(refspec, listing).length === 0;
    if (!isGone) {
      usable.push(refspec);
      continue;
    }
    if (!refspec.target || !isRemoteTracking(refspec)) continue;
    if (localRefs.has(refspec.target)) {
      await repo.context.git.run(repo.repository, ['update-ref', '--no-deref', '-d', refspec.target]);
    }
    const renamed = await renameRefspec(repo, remote, refspec, listing.head);
    if (renamed) usable.push(renamed);
  }
  return usable;
}

/** The refspec that fetches one ref. A local branch that exists gets only its commits, and is fast-forwarded later like any other. */
function refspecForOneRef({ refspec, source, target }: RefMapping, localRefs: Refs): string {
  if (target.startsWith(HEADS)) return localRefs.has(target) ? source : `${source}:${target}`;
  return `${refspec.isForced ? '+' : ''}${source}:${target}`;
}

/** The refspecs to give to git. `--prune` deletes only what a pattern matches, so only the remote-tracking refs keep their patterns. */
function harmlessRefspecs(refspecs: Refspec[], mappings: RefMapping[], localRefs: Refs): string[] {
  const harmless = refspecs
    .filter((each) => isRemoteTracking(each) || each.isNegative)
    .map(({ text }) => text);
  if (!refspecs.some(isRemoteTracking)) harmless.push(FOLLOW_TAGS_REFSPEC);
  for (const mapping of mappings) {
    const isCurrent = localRefs.get(mapping.target) === mapping.oid;
    if (!isRemoteTracking(mapping.refspec) && !isCurrent) harmless.push(refspecForOneRef(mapping, localRefs));
  }
  return harmless;
}

function findUnstoredUpstreams(
  { repository }: RepoSyncContext,
  remote: string,
  refspecs: Refspec[],
  mappings: RefMapping[],
  listing: RemoteRefs,
): UnstoredUpstream[] {
  const { config } = repository;
  const stored = new Set(mappings.map(({ source }) => source));
  const excluded = new Set(
    refspecs.filter((each) => each.isNegative).flatMap((each) => sourcesOf(each, listing)),
  );
  const upstreams: UnstoredUpstream[] = [];
  for (const { subsection: branch, value: merge } of config.named('branch', 'merge')) {
    if (!merge || stored.has(merge) || config.get(`branch.${branch}.remote`) !== remote) continue;
    // Several `merge` values ask for an octopus merge, which is never a fast-forward.
    if (config.getAll(`branch.${branch}.merge`).length > 1) continue;
    const [source] = sourcesOf(parseRefspec(merge), listing);
    if (source === undefined || excluded.has(source)) continue;
    const oid = listing.refs.get(`${source}^{}`) ?? listing.refs.get(source);
    if (oid) upstreams.push({ branch, source, oid });
  }
  return upstreams;
}

/** The names of those upstreams whose commits are not here yet. */
async function missingSources(
  { context, repository }: RepoSyncContext,
  upstreams: UnstoredUpstream[],
  localRefs: Refs,
): Promise<string[]> {
  const sources: string[] = [];
  for (const { branch, source, oid } of upstreams) {
    const isHere =
      localRefs.get(HEADS + branch) === oid || (await hasCompleteCommit(context.git, repository, oid));
    if (!isHere) sources.push(source);
  }
  return sources;
}

async function runFetch(
  { context, repository }: RepoSyncContext,
  attempt: TransferAttempt,
  remote: string,
  refspecs: string[],
): Promise<void> {
  const command = context.git.command(repository, [...CAUTIOUS_FETCH, '--prune', '--', remote, ...refspecs]);
  try {
    await attempt.runOrThrow(command);
  } catch (error) {
    const reason = messageOf(error);
    if (reason.includes('would clobber existing tag')) {
      throw new Problem('failed', `${reason}; rename or delete your tag to get the remote's`);
    }
    if (!CONCURRENT_FETCH.test(reason)) throw error;
    // The user, an editor or a second sync was fetching at the same time.
    await sleep(CONCURRENT_FETCH_WAIT_MS);
    await attempt.runOrThrow(command);
  }
}

/** `remote` is a remote's name, or a URL that a branch follows. */
export async function fetchRemote(repo: RepoSyncContext, remote: string): Promise<Fetched> {
  const { probe, repository, config } = repo;
  const { git } = repo.context;
  // A transfer is tried again after a dropped connection, and an earlier attempt may have changed refs.
  let refsBefore: Refs | undefined;

  return repo.runTransfer(remote, async (_transport, attempt) => {
    const listing = await probe.list({ repository, remote, attempt }, () =>
      listWithGit(git, repository, remote, attempt),
    );
    const localRefs = await listRefs(git, repository, 'refs');
    refsBefore ??= localRefs;

    const refspecs = await usableRefspecs(repo, remote, listing, localRefs);
    const mappings = mappingsOf(refspecs, listing);
    const unstoredUpstreams = findUnstoredUpstreams(repo, remote, refspecs, mappings, listing).filter(
      ({ branch }) => localRefs.has(HEADS + branch) || branch === repository.branch,
    );
    const pruned = refspecs.filter(isRemoteTracking);
    const plan = { refspecs, pruned, tagOption: config.get(`remote.${remote}.tagopt`) };
    const areRefsCurrent =
      refspecs.length === 0 || (probe.isOn && (await isUpToDate(git, repository, localRefs, listing, plan)));

    const wanted = areRefsCurrent ? [] : harmlessRefspecs(refspecs, mappings, localRefs);
    wanted.push(...(await missingSources(repo, unstoredUpstreams, localRefs)));
    for (let start = 0; start < wanted.length; start += MAX_REFSPECS_PER_FETCH) {
      await runFetch(repo, attempt, remote, wanted.slice(start, start + MAX_REFSPECS_PER_FETCH));
    }

    const hasChangedRefs = !isDeepStrictEqual(refsBefore, await listRefs(git, repository, 'refs'));
    return {
      remote,
      listing,
      mappings,
      unstoredUpstreams,
      refsBefore,
      hasChangedRefs,
      movedTo: attempt.movedTo,
    };
  });
}
