// Finds the branch that `--from REMOTE` moves: the branch of a fork that stands for the original's default branch.
import { HEADS } from '../../git/ref-names.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { defaultBranchOf } from './default-branch.js';
import type { Fetched } from './fetch.js';
import type { ForkBranch } from './results.js';
import type { RepoSyncContext } from './sync-context.js';

/**
 * This is the local branch with the name of the original's default branch. A fork may be older than a rename from
 * `master` to `main`, so the fork's own default branch comes second.
 */
export async function findForkBranch(
  { context, repository }: RepoSyncContext,
  original: Fetched,
  fetches: readonly Fetched[],
): Promise<ForkBranch | undefined> {
  const originalDefault = defaultBranchOf(original);
  // A refspec that writes to refs/heads already makes the branch follow this remote.
  if (!originalDefault || originalDefault.ref.startsWith(HEADS)) return undefined;
  const others = fetches.filter((each) => each !== original);
  const fork = others.find(({ remote }) => remote === 'origin') ?? others[0];
  const forkDefault = fork && defaultBranchOf(fork);

  const names = forkDefault ? [originalDefault.name, forkDefault.name] : [originalDefault.name];
  for (const name of names) {
    const exists = name === repository.branch || (await resolveRef(context.git, repository, HEADS + name));
    if (exists) return { name, upstreamRef: originalDefault.ref };
  }
  return undefined;
}

/** For a warning, where `findForkBranch` has found nothing. Undefined if `--from` has nothing to add. */
export function whyNoForkBranch(original: Fetched): string | undefined {
  const originalDefault = defaultBranchOf(original);
  if (!originalDefault) return `${original.remote} has no default branch that this clone fetches`;
  if (originalDefault.ref.startsWith(HEADS)) return undefined;
  return `there is no local branch ${originalDefault.name}, and none for the fork's own default branch`;
}
