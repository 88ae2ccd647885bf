// Finds what each local branch follows, and so which fast-forwards to try.
import { NeedsGit } from '../../git/disk/needs-git.js';
import { HEADS } from '../../git/ref-names.js';
import { configuredUpstream } from '../../git/refspec.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { withoutSecrets } from '../../url/login.js';
import type { FastForwardPlan } from './fast-forward.js';
import type { Fetched } from './fetch.js';
import type { ForkBranch, Upstream } from './results.js';
import type { RepoSyncContext } from './sync-context.js';

interface Branch {
  name: string;
  /** Null if it has no commit yet. */
  oid: string | null;
  upstream: Upstream | undefined;
}

function shortName(ref: string): string {
  return ref.replace(/^refs\/(?:remotes\/|heads\/)?/, '');
}

function localUpstream(ref: string | undefined): Upstream | undefined {
  return ref === undefined ? undefined : { label: shortName(ref), ref };
}

function remoteUpstream(remote: string, source: string, oid: string): Upstream {
  return { label: `${shortName(source)} of ${withoutSecrets(remote)}`, oid };
}

/** The upstream of a branch that has no commit yet, as in the clone of an empty repository. Git does not list such a branch. */
function upstreamOfUnborn({ config }: Repository, branch: string): Upstream | undefined {
  try {
    return localUpstream(configuredUpstream(config, branch));
  } catch (error) {
    if (error instanceof NeedsGit) return undefined;
    throw error;
  }
}

/** The local branches by name, each with the upstream that git knows for it. */
async function localBranches({ context, repository }: RepoSyncContext): Promise<Map<string, Branch>> {
  const reader = (await context.readers).stateOf(repository);
  const branches = new Map<string, Branch>();
  for (const { name, oid, upstream } of await reader.fact('branches')) {
    branches.set(name, { name, oid, upstream: localUpstream(upstream) });
  }
  const current = repository.branch;
  if (current !== null && !branches.has(current) && repository.kind !== 'bare') {
    branches.set(current, { name: current, oid: null, upstream: upstreamOfUnborn(repository, current) });
  }
  return branches;
}

/** The local branches with all that sync lets them follow. Each rule here overrules those before it. */
async function branchesWithUpstreams(
  repo: RepoSyncContext,
  fetches: readonly Fetched[],
  forkBranch: ForkBranch | undefined,
): Promise<Map<string, Branch>> {
  const branches = await localBranches(repo);
  function setUpstream(name: string, upstream: Upstream | undefined): void {
    const branch = branches.get(name);
    if (branch) branch.upstream = upstream;
  }

  for (const { remote, unstoredUpstreams } of fetches) {
    for (const { branch, source, oid } of unstoredUpstreams)
      setUpstream(branch, remoteUpstream(remote, source, oid));
  }
  // In a mirror or a bare clone, a refspec maps the remote's branches straight to the local ones.
  for (const { remote, mappings } of fetches) {
    for (const { source, target, oid } of mappings) {
      if (target.startsWith(HEADS))
        setUpstream(target.slice(HEADS.length), remoteUpstream(remote, source, oid));
    }
  }
  if (forkBranch) setUpstream(forkBranch.name, localUpstream(forkBranch.upstreamRef));
  return branches;
}

/** A branch may follow another local branch, which must then move first. */
function upstreamsFirst(branches: Map<string, Branch>): Branch[] {
  const ordered: Branch[] = [];
  const seen = new Set<Branch>();
  function add(branch: Branch | undefined): void {
    if (!branch || seen.has(branch)) return;
    seen.add(branch);
    const ref = branch.upstream?.ref;
    if (ref?.startsWith(HEADS)) add(branches.get(ref.slice(HEADS.length)));
    ordered.push(branch);
  }
  for (const branch of branches.values()) add(branch);
  return ordered;
}

/** A plan for each branch that differs from its upstream. Each is made only when asked for, so it sees the earlier moves. */
export async function* planFastForwards(
  repo: RepoSyncContext,
  fetches: readonly Fetched[],
  forkBranch: ForkBranch | undefined,
): AsyncGenerator<FastForwardPlan, void> {
  const branches = await branchesWithUpstreams(repo, fetches, forkBranch);
  for (const { name, oid: from, upstream } of upstreamsFirst(branches)) {
    if (!upstream) continue;
    const to = upstream.ref
      ? await resolveRef(repo.context.git, repo.repository, upstream.ref)
      : upstream.oid;
    if (to !== undefined && to !== from) yield { name, from, to, upstream };
  }
}
