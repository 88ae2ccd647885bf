// Fast-forwards one branch, or says why it cannot move.
import { checkoutNetwork } from '../../context/checkout-network.js';
import { Blocked, retryWhileLocked } from '../../git/checkout/blocked.js';
import { checkoutOf } from '../../git/checkout/branch-worktrees.js';
import { fastForwardCheckout } from '../../git/checkout/move.js';
import { symbolicRefTarget } from '../../git/default-branch.js';
import { HEADS } from '../../git/ref-names.js';
import { resolveRef } from '../../git/resolve-ref.js';
import { suggestedGitCommand } from '../../git/suggested-command.js';
import { messageOf } from '../../problem.js';
import type { BranchResult, Upstream } from './results.js';
import type { RepoSyncContext } from './sync-context.js';

export interface FastForwardPlan {
  name: string;
  /** The branch's commit; null if it has none yet. */
  from: string | null;
  /** The upstream's commit. */
  to: string;
  upstream: Upstream;
}

/** How many commits only `from` has, and how many only `to` has. */
export async function countAheadBehind(
  { context, repository }: RepoSyncContext,
  from: string | null,
  to: string,
): Promise<{ ahead: number; behind: number }> {
  const range = from === null ? to : `${from}...${to}`;
  const output = await context.git.read(repository, ['rev-list', '--left-right', '--count', range, '--']);
  const [ahead = 0, behind = 0] = output.split('\t').map(Number);
  return { ahead, behind };
}

async function wantsSignatures(
  { context, repository, config }: RepoSyncContext,
  branch: string,
): Promise<boolean> {
  const mergeOptions = config.get(`branch.${branch}.mergeoptions`)?.split(/\s+/) ?? [];
  if (mergeOptions.includes('--verify-signatures')) return true;
  const key = 'merge.verifysignatures';
  if (!config.mayHave(key)) return false;
  const value = await context.git.read(repository, ['config', '--type=bool', key], { okExitCode: 1 });
  return value.trim() === 'true';
}

/** `git merge` makes this check too, but a branch that is not checked out moves without it. */
async function assertSignedIfWanted(
  repo: RepoSyncContext,
  { name, to, upstream }: FastForwardPlan,
): Promise<void> {
  if (!(await wantsSignatures(repo, name))) return;
  const args = ['log', '--max-count=1', '--no-show-signature', '--format=%G?', to, '--'];
  const verdict = await repo.context.git.read(repo.repository, args);
  if (verdict.trim() === 'G') return;
  const command = suggestedGitCommand(
    repo.repository,
    'show',
    '--no-patch',
    '--show-signature',
    to.slice(0, 12),
  );
  throw new Blocked(
    `your settings ask for a trusted signature, and ${upstream.label} has none; see "${command}"`,
  );
}

async function moveBranch(repo: RepoSyncContext, plan: FastForwardPlan): Promise<void> {
  const { context, repository } = repo;
  const { name, from, to, upstream } = plan;
  await assertSignedIfWanted(repo, plan);
  const reflogAction = `sync ${upstream.label}`;
  const worktree = await checkoutOf(context, repository, name);
  if (worktree) {
    const network = checkoutNetwork(context, repo.transfers, repo.signal);
    await fastForwardCheckout(context, network, { worktree, from, to, reflogAction });
    return;
  }
  // Given the old commit, git refuses if the branch has moved meanwhile.
  const updateRef = ['update-ref', '-m', `${reflogAction}: Fast-forward`, HEADS + name, to, from ?? ''];
  await retryWhileLocked(() => context.git.run(repository, updateRef));
}

/** Returns undefined if there was nothing to do. */
export async function fastForward(
  repo: RepoSyncContext,
  plan: FastForwardPlan,
): Promise<BranchResult | undefined> {
  const { context, repository } = repo;
  const { name, from, to, upstream } = plan;
  // A branch that is a symbolic ref moves with its target.
  if (await symbolicRefTarget(context.git, repository, HEADS + name)) return undefined;

  const branch = { name, from, to, commits: 0 };
  try {
    const { ahead, behind } = await countAheadBehind(repo, from, to);
    if (behind === 0) return undefined;
    branch.commits = behind;
    if (ahead > 0) return { ...branch, result: 'diverged', divergence: { upstream, ahead } };
    await moveBranch(repo, plan);
    return { ...branch, result: 'forwarded' };
  } catch (error) {
    repo.signal.throwIfAborted();
    const remark = messageOf(error);
    if (!(error instanceof Blocked)) return { ...branch, result: 'blocked', remark, error };
    // What was in the way may have been the user's own pull, or a second sync, making this same move.
    const tip = await resolveRef(context.git, repository, HEADS + name);
    return tip === to ? undefined : { ...branch, result: 'blocked', remark };
  }
}
