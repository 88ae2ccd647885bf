// This folder takes a worktree and its submodules to another commit, either wholly or not at all. `sync` uses it to
// fast-forward a branch that is checked out, and `prune` to switch to the default branch. Both may run from cron
// while the user works there.
//
// Git does the moving, with the commands that a person would run (commands.ts). Around those, a move has five steps:
//
// 1. Plan: list the files that change (changed-files.ts) and the submodules that follow (submodules.ts), and fetch
//    what they need (fetch-missing.ts).
// 2. Check that none of the user's work is in the way, in any of those worktrees (checks.ts).
// 3. Keep the old files (backup.ts).
// 4. Run the commands, the superproject's first (run-moves.ts), in a shell that no signal to us reaches
//    (uninterrupted.ts).
// 5. If a command fails, put everything back (undo.ts).
import type { Git } from '../git.js';
import type { Repository } from '../repository.js';
import { Backup } from './backup.js';
import { retryWhileLocked } from './blocked.js';
import { changedFiles } from './changed-files.js';
import { checkMove } from './checks.js';
import { fastForwardCommand, switchCommand } from './commands.js';
import { fetchMissingFiles } from './fetch-missing.js';
import { runOrUndo } from './run-moves.js';
import { submoduleMoves } from './submodules.js';
import type { CheckoutContext, CheckoutNetwork, Move, PlannedMove } from './types.js';

async function emptyTree(git: Git, worktree: Repository): Promise<string> {
  return (await git.read(worktree, ['hash-object', '-t', 'tree', '/dev/null'])).trim();
}

/** A move, followed by the moves of its submodules and of theirs. */
async function plan(context: CheckoutContext, network: CheckoutNetwork, move: Move): Promise<PlannedMove[]> {
  const { git } = context;
  await fetchMissingFiles(git, network, move);
  const fromTree = move.from ?? (await emptyTree(git, move.worktree));
  const changes = await changedFiles(git, move.worktree, fromTree, move.to);
  const planned = { ...move, fromTree, changes };
  const moves = [planned];
  for (const submoduleMove of await submoduleMoves(context, network, planned)) {
    moves.push(...(await plan(context, network, submoduleMove)));
  }
  return moves;
}

async function moveCheckout(context: CheckoutContext, network: CheckoutNetwork, move: Move): Promise<void> {
  const { reaper } = await context.processes;
  const moves = await plan(context, network, move);
  for (const each of moves) {
    // Changes that were staged already are the user's, so an undo must leave them alone.
    each.changes = await retryWhileLocked(() => checkMove(context.git, each));
  }

  const checked = moves.map((each) => ({ ...each, backup: new Backup(each.worktree, each.changes, reaper) }));
  try {
    await network.withCredentials(move.worktree, (env) => runOrUndo(context, checked, env));
  } finally {
    for (const { backup } of checked) backup.discard();
  }
}

export interface FastForward {
  worktree: Repository;
  /** HEAD's commit; null on a branch that has no commit yet. */
  from: string | null;
  to: string;
  /** The reflog's entry is this, followed by ": Fast-forward". */
  reflogAction: string;
}

/** Fast-forwards the branch that a worktree is on. Throws `Blocked` where the user's work is in the way. */
export function fastForwardCheckout(
  context: CheckoutContext,
  network: CheckoutNetwork,
  { worktree, from, to, reflogAction }: FastForward,
): Promise<void> {
  const command = fastForwardCommand(context.git, worktree, to, reflogAction);
  return moveCheckout(context, network, { worktree, from, to, branchAfter: worktree.branch, command });
}

export interface BranchSwitch {
  worktree: Repository;
  /** HEAD's commit. */
  from: string;
  branch: string;
  /** The commit of `branch`. */
  to: string;
  /** For a branch that does not exist yet: the remote-tracking ref to create it from. */
  upstream?: string;
}

/** Switches a worktree to another branch. Throws `Blocked` where the user's work is in the way. */
export function switchBranch(
  context: CheckoutContext,
  network: CheckoutNetwork,
  { worktree, from, branch, to, upstream }: BranchSwitch,
): Promise<void> {
  const command = switchCommand(context.git, worktree, branch, upstream);
  return moveCheckout(context, network, { worktree, from, to, branchAfter: branch, command });
}
