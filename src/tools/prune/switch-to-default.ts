import { Blocked } from '../../git/checkout/blocked.js';
import { worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { findHook, runHook } from '../../git/checkout/hook.js';
import { moveCheckout } from '../../git/checkout/move.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import type { Tip } from '../../git/status/reader.js';
import { fetchForCheckout } from '../sync/fetch-for-checkout.js';
import type { SyncRun } from '../sync/sync-context.js';

/** Takes a clone to its default branch, and says so. */
export async function switchToDefault(
  run: SyncRun,
  clone: Repository,
  branch: Tip,
  { simulate }: { simulate: boolean },
): Promise<string> {
  const { context } = run;
  const { git } = context;
  const reader = (await context.readers).stateOf(clone, true);
  if (await reader.isDirty()) throw new Blocked(`${clone.path} has changes; commit or stash them`);
  const heads = await reader.defaultHeads();
  const head = heads.find(({ remote }) => remote === mainRemote(clone, remotesOf(clone))) ?? heads[0];
  const name = head?.ref.slice(`${REMOTES}${head.remote}/`.length);
  if (!head || !name || name === branch.name)
    throw new Blocked(`${clone.path} has no default branch to go to; switch to another`);
  const [holder] = await worktreesUsingBranch(context, clone, name);
  if (holder) throw new Blocked(`${name} is checked out in ${holder.path}; switch ${clone.path} to another`);
  if (simulate) return `would switch to ${name}`;

  const local = await resolveRef(git, clone, HEADS + name);
  if (!local) await git.run(clone, ['branch', '--quiet', '--track', '--', name, head.ref]);
  const to = local ?? head.oid;
  const refUpdate = [
    'symbolic-ref',
    '-m',
    `checkout: moving from ${branch.name} to ${name}`,
    'HEAD',
    HEADS + name,
  ];
  await moveCheckout(context, { worktree: clone, from: branch.oid, to, refUpdate }, (each) =>
    fetchForCheckout(run, each, each.worktree !== clone),
  );
  const hook = await findHook(context, clone, 'post-checkout');
  if (hook) await runHook(context, clone, hook, branch.oid, to, '1');
  return `switched to ${name}`;
}
