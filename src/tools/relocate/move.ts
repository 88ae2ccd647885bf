// Carries out one move, or writes it as shell commands.

import { readlinkSync, renameSync, rmdirSync, symlinkSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Needs } from '../../context/context.js';
import { fingerprintOf } from '../../files/fingerprint.js';
import { folderIdentity, type Journal, writeJournal } from '../../files/journal.js';
import { removeJunkFiles } from '../../files/junk-files.js';
import { isSymlink, pathExists } from '../../files/read.js';
import { codeOf, Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import type { WorktreeRepair } from './worktree-links.js';

export interface FolderMove {
  /** A repository's folder, or the symlink that leads to it. */
  from: string;
  /** The same as `from` if only the worktrees need a repair. */
  to: string;
  /** Set for a relative symlink, which would lead nowhere after a move. It is made anew with this target. */
  linkTarget?: string;
  /** Set if an empty folder is at `to`. Files such as `.DS_Store` in that folder are removed with it. */
  junkFiles?: string[];
  repair?: WorktreeRepair;
}

type MoveContext = Needs<'signal' | 'processes' | 'staging'>;

/** The shell commands that have the same result as `moveFolder`. */
export function moveScript({ from, to, linkTarget, junkFiles, repair }: FolderMove): string[] {
  const commands: string[][] = [];
  if (from !== to) {
    if (junkFiles) commands.push(...junkFiles.map((file) => ['rm', file]), ['rmdir', to]);
    else commands.push(['mkdir', '-p', dirname(to)]);

    if (linkTarget) commands.push(['ln', '-s', linkTarget, to], ['rm', from]);
    else commands.push(['mv', from, to]);
  }
  if (repair) {
    // Under `safe.bareRepository=explicit`, git works in a bare repository only if `--git-dir` names it.
    const git = ['git', repair.isBare ? '--git-dir' : '-C', to];
    const options = repair.usesRelativePaths ? ['--relative-paths'] : [];
    commands.push([...git, 'worktree', 'repair', ...options, ...repair.worktrees]);
  }
  return commands.map(commandLine);
}

/** The worktrees' links go into the journal, and are written when the scratch folder is released. */
export async function moveFolder(context: MoveContext, move: FolderMove): Promise<void> {
  const { from, to, linkTarget, junkFiles, repair } = move;
  await context.staging.use(dirname(to), async (scratch) => {
    if (junkFiles) {
      removeJunkFiles(to);
      rmdirSync(to);
    }
    if (from !== to && pathExists(to)) {
      throw new Problem('failed', `not moved: ${to} is taken; move away what is there`);
    }
    if (linkTarget) {
      symlinkSync(linkTarget, to, 'dir');
      unlinkSync(from);
      return;
    }
    if (repair) {
      const goal = { path: to, identity: folderIdentity(from) };
      writeJournal(scratch, { goal, rewrites: rewritesOf(move) });
    }
    try {
      renameSync(from, to);
    } catch (error) {
      if (codeOf(error) !== 'EXDEV') throw error;
      await moveAcrossFileSystems(context, move, scratch);
    }
  });
}

/**
 * Copies the folder into `targetScratch`, and moves the original into a scratch folder on its own file
 * system. The copy gets its name only if the original has not changed meanwhile. Otherwise the journal puts
 * it back.
 */
async function moveAcrossFileSystems(
  context: MoveContext,
  move: FolderMove,
  targetScratch: string,
): Promise<void> {
  const { from, to } = move;
  await context.staging.use(dirname(from), async (sourceScratch) => {
    const copy = join(targetScratch, 'copy');
    const original = join(sourceScratch, 'original');
    const fingerprintBefore = fingerprintOfLinkOrFolder(from);
    const processes = await context.processes;
    const { code, stderr } = await processes.capture({
      program: 'cp',
      args: ['-a', '--', from, copy],
      cwd: targetScratch,
    });
    if (code !== 0) throw new Problem('failed', `not moved: copying it failed: ${stderr.split('\n')[0]}`);
    context.signal?.throwIfAborted();

    const goal = { path: to, identity: folderIdentity(copy) };
    writeJournal(targetScratch, { goal, rewrites: rewritesOf(move), peer: sourceScratch });
    writeJournal(sourceScratch, { goal, original: { name: basename(original), home: from } });
    renameSync(from, original);
    if (fingerprintOfLinkOrFolder(original) !== fingerprintBefore) {
      throw new Problem('failed', 'not moved: it changed while it was copied; run this again');
    }
    renameSync(copy, to);
  });
}

function fingerprintOfLinkOrFolder(path: string): string {
  return isSymlink(path) ? readlinkSync(path) : fingerprintOf(path);
}

function rewritesOf({ repair }: FolderMove): Journal['rewrites'] {
  return (repair?.linkFiles ?? []).map(({ file, text }) => [file, text]);
}
