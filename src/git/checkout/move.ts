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
// 4. Run the commands, the superproject's first, in a shell that no signal to us reaches (uninterrupted.ts).
// 5. If a command fails, put everything back (undo.ts).
import { messageOf, Problem } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { quote } from '../../process/quote.js';
import type { Git } from '../git.js';
import { HEADS } from '../ref-names.js';
import type { Repository } from '../repository.js';
import { Backup } from './backup.js';
import { Blocked, retryWhileLocked } from './blocked.js';
import { changedFiles } from './changed-files.js';
import { checkMove, isRefusalOverLocalChanges, localChanges } from './checks.js';
import { fastForwardCommand, switchCommand } from './commands.js';
import { fetchMissingFiles } from './fetch-missing.js';
import { submoduleMoves } from './submodules.js';
import type { CheckoutContext, CheckoutNetwork, Move, PlannedMove } from './types.js';
import { type CheckedMove, headPosition, undoMove } from './undo.js';
import { type StepsResult, shellLine, stepError, tryUninterrupted } from './uninterrupted.js';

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

/** A move as a line of shell. It first looks at HEAD, which the user or a hook may have moved since the checks. */
function shellStep(git: Git, move: Move): string {
  const outputOf = (...args: string[]): string => `"$(${shellLine(git.command(move.worktree, args))})"`;
  const { branch } = move.worktree;
  const branchRef = branch === null ? '' : HEADS + branch;
  const isOnBranch = `[ ${outputOf('symbolic-ref', '--quiet', 'HEAD')} = ${quote(branchRef)} ]`;
  const isAtCommit = `[ ${outputOf('rev-parse', '--quiet', '--verify', 'HEAD')} = ${quote(move.from ?? '')} ]`;
  const command = shellLine(move.command);
  if (move.submodulePath === undefined) return `${isOnBranch} && ${isAtCommit} && ${command}`;
  // A submodule that has moved is left alone, and that is no failure. Many post-merge hooks update submodules.
  return `if ${isAtCommit}; then ${command}; fi`;
}

/** A command can fail although its move is made: a post-checkout hook failed, or another git was quicker. */
async function isMade(context: CheckoutContext, move: PlannedMove): Promise<boolean> {
  if ((await headPosition(context, move)) !== 'after') return false;
  // `git checkout` and `git switch` move HEAD even if they could not write a file.
  const local = await localChanges(context.git, move.worktree);
  return !move.changes.some(({ path }) => local.has(path));
}

/** Why a move was not made. It is `Blocked` where git has met the user's work, or another git. */
async function errorOf(context: CheckoutContext, move: PlannedMove, result: StepsResult): Promise<Problem> {
  if ((await headPosition(context, move)) === 'elsewhere') {
    return new Blocked(`HEAD has moved meanwhile in ${move.worktree.path}; try again`);
  }
  if (isRefusalOverLocalChanges(result.output)) {
    return new Blocked(`files have changed meanwhile in ${move.worktree.path}; try again`);
  }
  return stepError(result);
}

/** How far the commands have got. */
interface Progress {
  /** The number of moves that are made. */
  made: number;
  /** What the last command that failed has printed. */
  gitOutput: string;
}

/** Runs the commands of the moves that are not made yet, and notes in `progress` how far they get. */
async function runRemaining(
  context: CheckoutContext,
  moves: PlannedMove[],
  progress: Progress,
  env: Environment,
): Promise<void> {
  while (progress.made < moves.length) {
    const steps = moves.slice(progress.made).map((move) => shellStep(context.git, move));
    const result = await tryUninterrupted(context, steps, env);
    progress.made += result.completed;
    progress.gitOutput = result.output;
    const failed = moves[progress.made];
    if (!failed) return;
    if (!(await isMade(context, failed))) throw await errorOf(context, failed, result);
    progress.made++;
  }
}

/** Takes back the move that failed, and then those before it. */
async function undoAll(
  context: CheckoutContext,
  moves: CheckedMove[],
  progress: Progress,
  error: unknown,
): Promise<void> {
  // A command that was blocked has either changed nothing, or lacks only the lock on its branch. The git that holds
  // that lock may be about to finish the same move. Old files would then look like a revert of the new commits.
  const failed = moves[progress.made];
  if (failed && !(error instanceof Blocked)) await undoMove(context, failed, progress.gitOutput);

  const made = moves.slice(0, progress.made);
  const [superproject] = made;
  // If the user has already committed on top of the move, it stands.
  if (!superproject || (await headPosition(context, superproject)) !== 'after') return;
  for (const move of made.reverse()) await undoMove(context, move, '');
}

async function runOrUndo(context: CheckoutContext, moves: CheckedMove[], env: Environment): Promise<void> {
  const progress: Progress = { made: 0, gitOutput: '' };
  try {
    await retryWhileLocked(() => runRemaining(context, moves, progress, env));
  } catch (error) {
    context.signal?.throwIfAborted();
    try {
      await undoAll(context, moves, progress, error);
    } catch (undoError) {
      const message = `${messageOf(error)}; its files could not be put back: ${messageOf(undoError)}`;
      throw new Problem('failed', message);
    }
    throw error;
  }
}

async function moveCheckout(context: CheckoutContext, network: CheckoutNetwork, move: Move): Promise<void> {
  const { reaper } = await context.processes;
  const moves = await plan(context, network, move);
  for (const each of moves) each.changes = await retryWhileLocked(() => checkMove(context.git, each));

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
