// Takes a worktree off a merged branch, so that prune can delete that branch.
import { checkoutNetwork } from '../../context/checkout-network.js';
import type { Context } from '../../context/context.js';
import type { Transfers } from '../../context/transfers.js';
import { Blocked } from '../../git/checkout/blocked.js';
import { mainLayout, worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { switchBranch } from '../../git/checkout/move.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { isDirty } from '../../git/status/types.js';
import { uncommittedWork } from '../../unsaved/checks/changes.js';

/** What the switch needs to fetch the commits of submodules, and the files of a partial clone. */
interface SwitchRun {
  context: Context;
  transfers: Transfers;
  signal: AbortSignal;
}

interface DefaultBranch {
  name: string;
  oid: string;
  /** Present if there is no local branch yet: the remote-tracking ref to create it from. */
  upstream?: string;
}

/** The local branch for the default branch of the main remote. */
async function defaultBranchOf(context: Context, worktree: Repository): Promise<DefaultBranch | undefined> {
  const reader = (await context.readers).stateFromGit(worktree);
  const heads = await reader.defaultHeads();
  const remote = mainRemote(worktree, remotesOf(worktree));
  const head = heads.find((each) => each.remote === remote) ?? heads[0];
  if (head) {
    const name = head.ref.slice(`${REMOTES}${head.remote}/`.length);
    const oid = await resolveRef(context.git, worktree, HEADS + name);
    return oid ? { name, oid } : { name, oid: head.oid, upstream: head.ref };
  }
  // A plain bare clone has no remote-tracking refs. Its own HEAD names the default branch.
  const main = await context.open(mainLayout(worktree));
  if (main.kind !== 'bare' || main.branch === null) return undefined;
  const oid = await resolveRef(context.git, main, HEADS + main.branch);
  return oid ? { name: main.branch, oid } : undefined;
}

/** Switches a worktree from `branch` to the default branch, and returns a line that says so. Throws `Blocked` if it must stay. */
export async function switchToDefault(
  { context, transfers, signal }: SwitchRun,
  worktree: Repository,
  branch: { name: string; oid: string },
  { simulate }: { simulate: boolean },
): Promise<string> {
  const { path } = worktree;
  // `git switch` would carry the changes over to the default branch, where they may make no sense.
  const reader = (await context.readers).stateFromGit(worktree);
  // A worktree inside this one is untracked too, but no change.
  const { untracked } = await uncommittedWork(reader, { skipsWorktrees: true });
  const hasChanges = isDirty({ ...(await reader.changes()), untracked });
  if (hasChanges) throw new Blocked(`${path} has changes; commit or stash them`);

  const target = await defaultBranchOf(context, worktree);
  if (!target || target.name === branch.name) {
    throw new Blocked(`${path} has no default branch to go to; switch to another`);
  }
  const [other] = await worktreesUsingBranch(context, worktree, target.name);
  if (other) throw new Blocked(`${target.name} is checked out in ${other.path}; switch ${path} to another`);
  if (simulate) return `would switch to ${target.name}`;

  await switchBranch(context, checkoutNetwork(context, transfers, signal), {
    worktree,
    from: branch.oid,
    branch: target.name,
    to: target.oid,
    upstream: target.upstream,
  });
  return `switched to ${target.name}`;
}
