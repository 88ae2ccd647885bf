import { readlinkSync, renameSync, rmdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { fingerprintOf } from '../../files/fingerprint.js';
import { folderIdentity, writeJournal } from '../../files/journal.js';
import { removeJunkFiles } from '../../files/junk-files.js';
import { isSymlink, pathExists } from '../../files/read.js';
import { codeOf, Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import type { Relinking } from './worktree-links.js';

export interface FolderMove extends Relinking {
  from: string;
  to: string;
  /** For a relative symlink, which would lead nowhere if it were only moved: its absolute target. */
  linkTarget?: string;
  /** Where an empty folder is in the way: the litter in it. */
  litter?: string[];
}

/** The shell commands that do what `carryOut` does. */
export function moveScript({ from, to, linkTarget, litter, worktrees }: FolderMove): string[] {
  const move = linkTarget
    ? [
        ['ln', '-s', linkTarget, to],
        ['rm', from],
      ]
    : [['mv', from, to]];
  const room = litter
    ? [...litter.map((file) => ['rm', file]), ['rmdir', to]]
    : [['mkdir', '-p', dirname(to)]];
  const commands = [
    ...(from === to ? [] : [...room, ...move]),
    ...(worktrees.length > 0 ? [['git', '-C', to, 'worktree', 'repair', ...worktrees]] : []),
  ];
  return commands.map(commandLine);
}

/** The source is set aside, and found to be as it was copied, before the copy gets its name. */
async function moveByCopy(
  context: Needs<'signal' | 'processes' | 'staging'>,
  { from, to, rewrites }: FolderMove,
  scratch: string,
): Promise<void> {
  await context.staging.use(dirname(from), async (aside) => {
    const [copy, original] = [join(scratch, 'copy'), join(aside, 'original')];
    const fingerprint = (path: string): string =>
      isSymlink(path) ? readlinkSync(path) : fingerprintOf(path);
    const before = fingerprint(from);
    const { code, stderr } = await (await context.processes).capture({
      program: 'cp',
      args: ['-a', '--', from, copy],
      cwd: scratch,
    });
    if (code !== 0) throw new Problem('failed', `not moved: copying it failed: ${stderr.split('\n')[0]}`);
    context.signal?.throwIfAborted();

    const goal = { path: to, identity: folderIdentity(copy) };
    writeJournal(scratch, { goal, rewrites, peer: aside });
    writeJournal(aside, { goal, original: { name: basename(original), home: from } });
    renameSync(from, original);
    if (fingerprint(original) !== before)
      throw new Problem('failed', 'not moved: it changed while it was copied; run this again');
    renameSync(copy, to);
  });
}

/** The release of the scratch folder mends the worktrees' links, by the journal. */
export async function carryOut(
  context: Needs<'signal' | 'processes' | 'staging'>,
  move: FolderMove,
): Promise<void> {
  const { from, to, linkTarget, litter, rewrites } = move;
  await context.staging.use(dirname(to), async (scratch) => {
    if (litter) {
      removeJunkFiles(to);
      rmdirSync(to);
    }
    if (from !== to && pathExists(to))
      throw new Problem('failed', `not moved: ${to} is taken; move away what is there`);
    if (linkTarget) {
      symlinkSync(linkTarget, to, 'dir');
      return unlinkSync(from);
    }
    if (rewrites.length > 0)
      writeJournal(scratch, { goal: { path: to, identity: folderIdentity(from) }, rewrites });
    try {
      renameSync(from, to);
    } catch (error) {
      if (codeOf(error) !== 'EXDEV') throw error;
      await moveByCopy(context, move, scratch);
    }
  });
}
