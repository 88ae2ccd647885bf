import { renameSync, symlinkSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isTaken } from '../../files/read.js';
import { codeOf, Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';

export interface Move {
  from: string;
  to: string;
  /** For a relative symlink, which would lead nowhere if it were only moved: its absolute target. */
  linkTarget?: string;
  /** The linked worktrees, at the paths that they have after the move. */
  worktrees: string[];
}

/** The shell commands that do what `carryOut` does. */
export function moveScript({ from, to, linkTarget, worktrees }: Move): string[] {
  const commands = [
    ['mkdir', '-p', dirname(to)],
    ...(linkTarget
      ? [
          ['ln', '-s', linkTarget, to],
          ['rm', from],
        ]
      : [['mv', from, to]]),
    ...(worktrees.length > 0 ? [['git', '-C', to, 'worktree', 'repair', ...worktrees]] : []),
  ];
  return commands.map(commandLine);
}

/** The source goes only after its whole copy has its name, and it loses its own name in one step. */
async function moveByCopy(
  context: Needs<'signal' | 'processes' | 'staging'>,
  { from, to }: Move,
  scratch: string,
): Promise<void> {
  await context.staging.use(dirname(from), async (trash) => {
    const copy = join(scratch, basename(to));
    const command = { program: 'cp', args: ['-a', '--', from, copy], cwd: scratch };
    const { code, stderr } = await (await context.processes).capture(command);
    if (code !== 0) throw new Problem('failed', `not moved: copying it failed: ${stderr.split('\n')[0]}`);
    context.signal?.throwIfAborted();
    renameSync(copy, to);
    try {
      renameSync(from, join(trash, basename(from)));
    } catch (error) {
      renameSync(to, copy);
      throw error;
    }
  });
}

export async function carryOut(
  context: Needs<'signal' | 'processes' | 'git' | 'staging'>,
  move: Move,
): Promise<void> {
  const { from, to, linkTarget, worktrees } = move;
  await context.staging.use(dirname(to), async (scratch) => {
    if (isTaken(to)) throw new Problem('failed', `not moved: ${to} is taken; move away what is there`);
    if (linkTarget) {
      symlinkSync(linkTarget, to, 'dir');
      return unlinkSync(from);
    }
    try {
      renameSync(from, to);
    } catch (error) {
      if (codeOf(error) !== 'EXDEV') throw error;
      await moveByCopy(context, move, scratch);
    }
  });
  if (worktrees.length > 0) await context.git.run({ path: to }, ['worktree', 'repair', ...worktrees]);
}
