// Runs the git commands that take a worktree and its submodules to other commits, and takes them all back if one fails.
// Each such command is a "move" (move.ts), and has passed its checks.
import { messageOf, Problem } from '../../problem.js';
import type { Environment } from '../../process/command.js';
import { quote } from '../../process/quote.js';
import type { Git } from '../git.js';
import { HEADS } from '../ref-names.js';
import { Blocked, retryWhileLocked } from './blocked.js';
import { isRefusalOverLocalChanges, localChanges } from './checks.js';
import type { CheckoutContext, Move, PlannedMove } from './types.js';
import { type CheckedMove, headPosition, undoMove } from './undo.js';
import { type StepResult, shellLine, stepError, tryUninterrupted } from './uninterrupted.js';

/** How far the commands have got. It lasts across the retries after a lock. */
interface Progress {
  /** The moves that are not known to be made, in order. */
  remaining: CheckedMove[];
  /** The moves whose commands have run, in order, each with its latest result. */
  results: Map<CheckedMove, StepResult>;
}

/** `git switch` and `git checkout` print this about a file, and then move HEAD and exit 0 all the same. */
const WRITE_ERROR = /^error: (?:unable to|invalid object)/m;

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

/**
 * Whether a move is made. Where its command has complained, the worktree decides: the command also fails if a
 * post-checkout hook does, or if another git has just made the same move.
 */
async function isMade(context: CheckoutContext, move: PlannedMove, result: StepResult): Promise<boolean> {
  if (result.succeeded && !WRITE_ERROR.test(result.output)) return true;
  if ((await headPosition(context, move)) !== 'after') return false;
  const local = await localChanges(context.git, move.worktree);
  return !move.changes.some(({ path }) => local.has(path));
}

/** Why a move was not made. It is `Blocked` where git has met the user's work, or another git. */
async function errorOf(context: CheckoutContext, move: PlannedMove, result: StepResult): Promise<Problem> {
  if ((await headPosition(context, move)) === 'elsewhere') {
    return new Blocked(`HEAD has moved meanwhile in ${move.worktree.path}; try again`);
  }
  if (isRefusalOverLocalChanges(result.output)) {
    return new Blocked(`files have changed meanwhile in ${move.worktree.path}; try again`);
  }
  return stepError(result);
}

/** Runs the commands of the remaining moves. Throws at the first move that is not made. */
async function runRemaining(context: CheckoutContext, progress: Progress, env: Environment): Promise<void> {
  while (progress.remaining.length > 0) {
    const moves = [...progress.remaining];
    const steps = moves.map((move) => shellStep(context.git, move));
    const results = await tryUninterrupted(context, steps, env);
    const ran = results.map((result, index) => ({ move: moves[index] as CheckedMove, result }));
    for (const { move, result } of ran) progress.results.set(move, result);
    for (const { move, result } of ran) {
      if (!(await isMade(context, move, result))) throw await errorOf(context, move, result);
      progress.remaining.shift();
    }
  }
}

/** Takes back the moves whose commands have run, the last one first. */
async function undoAll(context: CheckoutContext, progress: Progress, error: unknown): Promise<void> {
  const [failed] = progress.remaining;
  const [superproject] = progress.results.keys();
  if (!superproject) return;
  // If the user has already committed on top of the superproject's move, the moves that succeeded must stay.
  const hasUserMovedOn = (await headPosition(context, superproject)) === 'elsewhere';

  for (const [move, { output }] of [...progress.results].reverse()) {
    // A command that was blocked has either changed nothing, or lacks only the lock on its branch. The git that holds
    // that lock may be about to finish the same move. Old files would then look like a revert of the new commits.
    const mustStay = move === failed ? error instanceof Blocked : hasUserMovedOn;
    if (!mustStay) await undoMove(context, move, output);
  }
}

/** `moves` starts with the superproject's. `env` is added to the environment of the commands. */
export async function runOrUndo(
  context: CheckoutContext,
  moves: CheckedMove[],
  env: Environment,
): Promise<void> {
  const progress: Progress = { remaining: [...moves], results: new Map() };
  try {
    await retryWhileLocked(() => runRemaining(context, progress, env));
  } catch (error) {
    context.signal?.throwIfAborted();
    try {
      await undoAll(context, progress, error);
    } catch (undoError) {
      const message = `${messageOf(error)}; its files could not be put back: ${messageOf(undoError)}`;
      throw new Problem('failed', message);
    }
    throw error;
  }
}
