// The branches of a repository's remotes, in one shape: as of the last fetch, or as the remotes have them now.

import { HEADS, REMOTES } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { ReadGit } from '../../git/status/patches.js';
import type { StatusReader, Tip } from '../../git/status/reader.js';
import { onMainLineFromGit, squashedIntoFromGit } from '../../git/status/squash-from-git.js';
import { once } from '../../iter/once.js';
import { Problem } from '../../problem.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import { listCommits, oidsOf, reachableFrom } from '../remotes/unpushed-commits.js';

/** A "base" is the commit at the tip of a remote branch. */
export interface RemoteBranches {
  defaultBases: () => Promise<string[]>;
  /** Those of the remote branches that local branches track. */
  trackedBases: () => Promise<string[]>;
  /** Whether some remote has a branch of this name. */
  hasBranch: (name: string) => Promise<boolean>;
  isUpstreamGone: (branch: LocalBranch) => boolean;
  /** The tips that none of the bases contains. */
  notIn: <T extends Tip>(tips: readonly T[], bases: readonly string[]) => Promise<T[]>;
  /** Of some tips that `base` does not contain, those that were squashed or rebased into it. */
  squashedInto: (base: string, tips: readonly string[]) => Promise<string[]>;
  /** Of some tips that `base` contains, those on its chain of first parents. */
  onMainLine: (base: string, tips: readonly string[]) => Promise<string[]>;
  /** For each of these tips that a pull request holds, the last commits of those requests. */
  pullRequestsHolding: (tips: readonly string[]) => Promise<Map<string, string[]>>;
  /** Runs git where these commits are. Undefined on a machine without git. */
  git: () => ReadGit | undefined;
}

/** As `git branch -vv` shows it. */
export function hasGoneUpstream({ upstream, upstreamOid }: LocalBranch): boolean {
  return upstream !== undefined && upstreamOid === undefined;
}

/** By the remote-tracking refs. This uses no network. */
export function branchesAsLastFetched(reader: StatusReader): RemoteBranches {
  const { repository, sources } = reader;
  const remoteNames = once(() => [...remotesOf(repository).keys()]);
  return {
    defaultBases: async () => oidsOf(await reader.defaultHeads()),
    async trackedBases() {
      const branches = await reader.fact('branches');
      const tracking = branches.filter(({ upstream }) => upstream?.startsWith(REMOTES));
      return [...new Set(tracking.flatMap(({ upstreamOid }) => upstreamOid ?? []))];
    },
    async hasBranch(name) {
      const trackingRefs = await reader.fact('trackingRefs');
      return remoteNames().some((remote) => trackingRefs.has(`${REMOTES}${remote}/${name}`));
    },
    isUpstreamGone: hasGoneUpstream,
    notIn: (tips, bases) => reader.notIn(tips, bases),
    squashedInto: (base, tips) => reader.fact('squashedInto', base, tips),
    onMainLine: (base, tips) => reader.fact('onMainLine', base, tips),
    pullRequestsHolding: async () => new Map(),
    git() {
      if (!sources.git.program) return undefined;
      return (args, input) => sources.git.read(repository, args, { input });
    },
  };
}

async function pullRequestsHolding(
  remotes: RemoteCommits,
  tips: readonly string[],
): Promise<Map<string, string[]>> {
  const holders = new Map(tips.map((tip): [string, string[]] => [tip, []]));
  const requests = await remotes.fetchPullRequests();
  try {
    const commits = await listCommits(remotes.readOffline, requests, oidsOf(await remotes.defaultBranches()));
    for (const request of requests)
      for (const { oid } of reachableFrom(commits, request)) holders.get(oid)?.push(request);
  } catch (error) {
    // For a shallow clone only the last commits of each request are fetched, and git may run into the gap.
    if (!(error instanceof Problem)) throw error;
  }
  return holders;
}

/** By the remotes' answers. This fetches into the scratch store whatever a comparison needs. */
export function branchesOnRemotes(remotes: RemoteCommits): RemoteBranches {
  return {
    defaultBases: async () => oidsOf(await remotes.defaultBranches()),
    trackedBases: async () => oidsOf(await remotes.trackedBranches()),
    hasBranch: async (name) => remotes.find(HEADS + name).length > 0,
    isUpstreamGone(branch) {
      if (hasGoneUpstream(branch)) return true;
      return !!branch.upstream?.startsWith(REMOTES) && remotes.findTracked(branch.upstream).length === 0;
    },
    async notIn(tips, bases) {
      const isBase = new Set(bases);
      const open = tips.filter(({ oid }) => !isBase.has(oid));
      if (open.length === 0 || bases.length === 0) return open;
      await remotes.fetchFollowedBranches();
      const commits = await listCommits(remotes.readOffline, oidsOf(open), bases);
      return open.filter(({ oid }) => commits.has(oid));
    },
    squashedInto: (base, tips) => squashedIntoFromGit(remotes.readOrFetch, base, tips),
    onMainLine: (base, tips) => onMainLineFromGit(remotes.readOffline, base, tips),
    pullRequestsHolding: (tips) => pullRequestsHolding(remotes, tips),
    git: () => remotes.readOrFetch,
  };
}
