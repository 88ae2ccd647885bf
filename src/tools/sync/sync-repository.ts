// Syncs one repository. One remote or branch that fails costs only itself: the errors are collected, and the rest is done.
import { HEADS } from '../../git/ref-names.js';
import { remotesOf } from '../../git/remotes.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { messageOf, Problem } from '../../problem.js';
import { redact } from '../../url/login.js';
import { followedUrls, remotesToFetch } from '../update/stage.js';
import { followDefaultBranch } from './default-branch.js';
import { fastForward } from './fast-forward.js';
import { type Fetched, fetchRemote } from './fetch.js';
import { findForkBranch, whyNoForkBranch } from './fork.js';
import type { BranchResult, ForkBranch } from './results.js';
import { type RepoSyncContext, reopen } from './sync-context.js';
import { planFastForwards } from './upstreams.js';

export interface RepositoryOutcome {
  /** The fetches of named remotes that succeeded. */
  fetches: Fetched[];
  branches: BranchResult[];
  errors: unknown[];
  /** The branch that `--from upstream` would move, if `from` was not given. */
  forkBranch?: ForkBranch;
}

/** Fetches the named remotes, and follows each to its default branch. */
async function fetchRemotes(
  repo: RepoSyncContext,
  from: string | undefined,
  outcome: RepositoryOutcome,
): Promise<void> {
  const remotes = new Set(remotesToFetch(repo.repository));
  if (from !== undefined && remotesOf(repo.repository).has(from)) remotes.add(from);
  for (const remote of remotes) {
    try {
      const fetched = await fetchRemote(repo, remote);
      outcome.fetches.push(fetched);
      // The transfer may have been long, and the user may have been at work.
      outcome.branches.push(...(await followDefaultBranch(await reopen(repo), fetched)));
    } catch (error) {
      repo.signal.throwIfAborted();
      outcome.errors.push(error);
    }
  }
}

async function hasAnyBranch({ context, repository }: RepoSyncContext, names: string[]): Promise<boolean> {
  for (const name of names) {
    if (await resolveRef(context.git, repository, HEADS + name)) return true;
  }
  return false;
}

/** Fetches the URLs that branches follow, as `gh pr checkout` sets them up for a pull request from a fork. */
async function fetchUrls(repo: RepoSyncContext, outcome: RepositoryOutcome): Promise<Fetched[]> {
  const { context, repository } = repo;
  const fetches: Fetched[] = [];
  for (const [url, branches] of followedUrls(repository)) {
    const isCurrentBranch = branches.some((name) => name === repository.branch);
    try {
      if (isCurrentBranch || (await hasAnyBranch(repo, branches))) fetches.push(await fetchRemote(repo, url));
    } catch (error) {
      repo.signal.throwIfAborted();
      // Forks are often deleted once a pull request is over. A forgotten branch must not fail every sync.
      const warning = `${repository.path}: cannot update ${branches.join(', ')}: ${messageOf(error)}`;
      if (isCurrentBranch) outcome.errors.push(error);
      else context.report.warn(redact(warning));
    }
  }
  return fetches;
}

/** The branch that follows the remote `from`. Warns if a clone has that remote, but no such branch. */
async function branchToFollowFrom(
  repo: RepoSyncContext,
  from: string,
  fetches: readonly Fetched[],
): Promise<ForkBranch | undefined> {
  const original = fetches.find(({ remote }) => remote === from);
  if (!original) return undefined;
  const forkBranch = await findForkBranch(repo, original, fetches);
  const reason = forkBranch ? undefined : whyNoForkBranch(original);
  if (reason)
    repo.context.report.warn(`${repo.repository.path}: --from ${from} moves nothing, because ${reason}`);
  return forkBranch;
}

/** A branch that was renamed and then fast-forwarded has one entry for both. */
function addResult(branches: BranchResult[], moved: BranchResult): void {
  const renamed = branches.find(({ name, result }) => name === moved.name && result === 'renamed');
  if (renamed && moved.result === 'forwarded') {
    renamed.to = moved.to;
    renamed.commits = moved.commits;
  } else {
    branches.push(moved);
  }
}

async function moveBranches(
  repo: RepoSyncContext,
  from: string | undefined,
  urlFetches: readonly Fetched[],
  outcome: RepositoryOutcome,
): Promise<void> {
  const { fetches } = outcome;
  const forkBranch = from === undefined ? undefined : await branchToFollowFrom(repo, from, fetches);
  for await (const plan of planFastForwards(repo, [...fetches, ...urlFetches], forkBranch)) {
    const result = await repo.moves.use(() => fastForward(repo, plan));
    if (result) addResult(outcome.branches, result);
  }
  const upstream = fetches.find(({ remote }) => remote === 'upstream');
  if (from === undefined && upstream) outcome.forkBranch = await findForkBranch(repo, upstream, fetches);
}

/** `from` is the remote of `--from`. */
export async function syncRepository(
  repo: RepoSyncContext,
  from: string | undefined,
): Promise<RepositoryOutcome> {
  const outcome: RepositoryOutcome = { fetches: [], branches: [], errors: [] };
  await fetchRemotes(repo, from, outcome);
  const urlFetches = await fetchUrls(repo, outcome);
  try {
    // Following a renamed default branch changes HEAD and the config.
    await moveBranches(await reopen(repo), from, urlFetches, outcome);
  } catch (error) {
    repo.signal.throwIfAborted();
    outcome.errors.push(error);
  }
  for (const { name, error } of outcome.branches) {
    if (error) outcome.errors.push(new Problem('failed', `${name}: ${messageOf(error)}`));
  }
  return outcome;
}
