// What prune deletes, and why it keeps the rest.
import type { Needs } from '../context/context.js';
import { worktreesUsingBranch } from '../git/checkout/branch-worktrees.js';
import { linesOf } from '../git/git.js';
import { HEADS } from '../git/ref-names.js';
import type { Repository } from '../git/repository.js';
import type { LocalBranch } from '../git/status/facts.js';
import type { StatusReader } from '../git/status/reader.js';
import { mergedBranches } from './losses.js';

export interface Deletable extends LocalBranch {
  /** The worktrees that it would have to leave first. */
  holders: Repository[];
}

/** The merged branches, but for those that are or have a second name. */
export async function deletableBranches(
  context: Needs<'readers' | 'git' | 'open'>,
  repository: Repository,
  asksGit = false,
): Promise<Deletable[]> {
  const merged = await mergedBranches((await context.readers).stateOf(repository, asksGit));
  if (merged.length === 0) return [];
  const format = '--format=%(if)%(symref)%(then)%(refname)%0a%(symref)%(end)';
  const aliased = linesOf(await context.git.read(repository, ['for-each-ref', format, HEADS]));
  const deletable: Deletable[] = [];
  for (const branch of merged.filter(({ name }) => !aliased.includes(HEADS + name)))
    deletable.push({ ...branch, holders: await worktreesUsingBranch(context, repository, branch.name) });
  return deletable;
}

/** For a branch whose upstream is gone, and which is not among those. */
export async function whyUndeletable(reader: StatusReader, name: string): Promise<string> {
  if ((await mergedBranches(reader)).some((merged) => merged.name === name))
    return 'a symbolic ref ties it to another branch';
  const heads = await reader.defaultHeads();
  if (heads.length === 0) return 'no default branch is known to compare it with; "ggman sync" learns that';
  const names = heads.map(({ ref }) => ref.replace(/^refs\/remotes\//, ''));
  return `its upstream is gone, but not all its changes are in ${names.join(' or ')}; see: git log ${names[0]}..${name}`;
}
