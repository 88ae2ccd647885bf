// Fast-forwarding one branch.
import { Blocked, retryWhileLocked } from '../../git/checkout/blocked.js';
import { checkoutOf } from '../../git/checkout/branch-worktrees.js';
import { findHook, runHook } from '../../git/checkout/hook.js';
import { moveCheckout } from '../../git/checkout/move.js';
import { symbolicRefTarget } from '../../git/default-branch.js';
import { HEADS } from '../../git/ref-names.js';
import type { Divergence } from '../../git/status/facts.js';
import { messageOf } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { fetchForCheckout } from './fetch-for-checkout.js';
import type { BranchResult } from './outcome.js';
import type { RepoSyncContext } from './sync-context.js';

/** Where a branch is, and where what it follows is. */
export interface FastForwardPlan {
  name: string;
  from: string | null;
  to: string;
  /** What it follows, as git's commands take it. */
  leader: string;
}

export async function divergence(
  { context: { git }, repository }: RepoSyncContext,
  from: string | null,
  to: string,
): Promise<Divergence> {
  const counts = await git.read(repository, [
    'rev-list',
    '--left-right',
    '--count',
    from ? `${from}...${to}` : to,
    '--',
  ]);
  const [ahead = 0, behind = 0] = counts.split('\t').map(Number);
  return { ahead, behind };
}

/** With `merge.verifySignatures`, a pull would refuse the commit too. */
async function assertSigned(
  { context: { git }, repository, config }: RepoSyncContext,
  { to, leader }: FastForwardPlan,
): Promise<void> {
  const key = 'merge.verifysignatures';
  if (
    !config.mayHave(key) ||
    (await git.read(repository, ['config', '--type=bool', key], { alsoFine: 1 })) !== 'true\n'
  )
    return;
  const signature = await git.read(repository, [
    'log',
    '--max-count=1',
    '--no-show-signature',
    '--format=%G?',
    to,
    '--',
  ]);
  if (signature.trim() !== 'G')
    throw new Blocked(
      `merge.verifySignatures is set, and ${leader} has no trusted signature; check it with git verify-commit`,
    );
}

async function move(visit: RepoSyncContext, course: FastForwardPlan): Promise<void> {
  const { context, repository } = visit;
  const { name, from, to, leader } = course;
  await assertSigned(visit, course);
  const refUpdate = ['update-ref', '-m', `sync ${leader}: Fast-forward`, HEADS + name, to, from ?? ''];
  const worktree = await checkoutOf(context, repository, name);
  if (!worktree) return void (await retryWhileLocked(() => context.git.run(repository, refUpdate)));

  await moveCheckout(context, { worktree, from, to, refUpdate }, (each) =>
    fetchForCheckout(visit, each, each.worktree !== worktree),
  );
  const hook = await findHook(context, worktree, 'post-merge');
  if (!hook || from === null) return;
  // Such hooks compare with it to see what came.
  await context.git.run(worktree, ['update-ref', 'ORIG_HEAD', from], { alsoFine: 128 });
  await runHook(context, worktree, hook, '0');
}

/** Undefined where there is nothing to take. */
export async function forward(
  visit: RepoSyncContext,
  course: FastForwardPlan,
): Promise<BranchResult | undefined> {
  const { name, from, to, leader } = course;
  // A second name for a branch moves with that one.
  if (await symbolicRefTarget(visit.context.git, visit.repository, HEADS + name)) return undefined;
  const outcome = { name, from, to, commits: 0 };
  try {
    const { ahead, behind } = await divergence(visit, from, to);
    if (behind === 0) return undefined;
    outcome.commits = behind;
    if (ahead > 0) {
      const cure =
        leader === to
          ? 'merge or rebase it, or let "git fetch" overwrite it'
          : `merge it, or run: ${commandLine(['git', 'rebase', leader, name])}`;
      return {
        ...outcome,
        result: 'diverged',
        remark: `${ahead} ahead of ${leader === to ? 'its remote' : leader} and ${behind} behind; ${cure}`,
      };
    }
    await move(visit, course);
    return { ...outcome, result: 'forwarded' };
  } catch (error) {
    visit.signal.throwIfAborted();
    return {
      ...outcome,
      result: 'blocked',
      remark: messageOf(error),
      ...(!(error instanceof Blocked) && { error }),
    };
  }
}
