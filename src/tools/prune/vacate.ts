// Getting a merged branch out of the worktree that has it checked out.
import type { Context } from '../../context/context.js';
import { Blocked } from '../../git/checkout/blocked.js';
import { worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { findHook, runHook } from '../../git/checkout/hook.js';
import { moveCheckout } from '../../git/checkout/move.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { resolveRef } from '../../git/resolve-ref.js';
import type { Tip } from '../../git/status/reader.js';
import { planRemoval, removeWithUndo } from '../rm/stage.js';
import { fetchForCheckout } from '../sync/fetch-for-checkout.js';
import type { SyncRun } from '../sync/sync-context.js';

export interface Vacating {
  simulate: boolean;
  /** Delete a worktree's ignored files too. */
  yes?: boolean;
}

const firstOf = ([first, ...more]: readonly string[]): string =>
  `${first}${more.length > 0 ? ` and ${more.length} more` : ''}`;

/** Takes a clone to its default branch, and says so. */
export async function switchToDefault(
  run: SyncRun,
  clone: Repository,
  branch: Tip,
  { simulate }: Vacating,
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

/** Removes a linked worktree as `ggman rm` does, and says so. */
export async function removeWorktree(
  context: Context,
  { path }: Repository,
  { simulate, yes }: Vacating,
): Promise<string> {
  const removal = await planRemoval(context, { path, rel: null }, {});
  const { work, ignored, warnings } = removal;
  if (work.length > 0) throw new Blocked(`removing its worktree ${path} would lose ${firstOf(work)}`);
  if (ignored.length > 0 && !yes)
    throw new Blocked(
      `its worktree ${path} holds the ignored ${firstOf(ignored)}; pass --yes to delete that too`,
    );
  for (const warning of warnings) context.report.warn(`${path}: ${warning}`);
  if (!simulate) await removeWithUndo(context, removal, {});
  return `${simulate ? 'would remove' : 'removed'} the worktree ${path}`;
}
