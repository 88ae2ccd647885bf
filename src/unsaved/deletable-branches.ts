// The merged branches that `prune` may delete, which `sync` counts too.

import type { Needs } from '../context/context.js';
import { worktreesUsingBranch } from '../git/checkout/branch-worktrees.js';
import type { Layout } from '../git/disk/layout.js';
import { type Git, linesOf } from '../git/git.js';
import { HEADS } from '../git/ref-names.js';
import type { Repository } from '../git/repository.js';
import type { LocalBranch } from '../git/status/facts.js';
import { getOrCreate } from '../iter/get-or-create.js';
import { mergedBranches } from './merged/merged.js';
import { branchesAsLastFetched } from './merged/remote-branches.js';

export interface DeletableBranch extends LocalBranch {
  /** The worktrees that have it checked out. */
  holders: Repository[];
}

/** The branches that are a symbolic ref, or that one points at. Deleting either would break the other. */
export async function aliasedBranches(git: Git, repository: Repository): Promise<Set<string>> {
  const format = '--format=%(if)%(symref)%(then)%(refname)%0a%(symref)%(end)';
  const refs = linesOf(await git.read(repository, ['for-each-ref', format, HEADS]));
  return new Set(refs.filter((ref) => ref.startsWith(HEADS)).map((ref) => ref.slice(HEADS.length)));
}

/** As of the last fetch. This uses no network. */
export async function deletableBranches(
  context: Needs<'readers' | 'git' | 'open'>,
  repository: Repository,
): Promise<DeletableBranch[]> {
  const { git } = context;
  const reader = (await context.readers).stateOf(repository);
  const merged = await mergedBranches(reader, branchesAsLastFetched(reader));
  if (merged.length === 0) return [];
  const aliased = await aliasedBranches(git, repository);
  // Each worktree's config is read once, not once for each branch.
  const opened = new Map<string, Promise<Repository>>();
  const open = (layout: Layout): Promise<Repository> =>
    getOrCreate(opened, layout.gitDir, () => context.open(layout));
  const deletable: DeletableBranch[] = [];
  for (const branch of merged.filter(({ name }) => !aliased.has(name)))
    deletable.push({
      ...branch,
      holders: await worktreesUsingBranch({ git, open }, repository, branch.name),
    });
  return deletable;
}
