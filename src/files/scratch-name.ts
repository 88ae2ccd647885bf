// The name of a scratch folder says what it is for and which process owns it, so that a later run can
// tell one that was abandoned. It takes no file to say so, and so works on a full disk.

import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../problem.js';
import { isRunning, isThisMachine, ownerName } from './owner.js';
import { unlessMissing } from './read.js';

export const UNFINISHED_PREFIX = '.ggman-unfinished-';

const NAME = /^\.ggman-unfinished-(work|trash)-(\w+)-(\d+)-(\d*)-(.*)$/s;

/** `trash` is what was to be deleted anyway. Add something that makes the name unique. */
export function scratchName(role: 'work' | 'trash'): string {
  return `${UNFINISHED_PREFIX}${role}-${ownerName()}-`;
}

/** Undefined for a name of version 1, and for one from another machine. */
export function parseScratch(
  path: string,
): { role: 'work' | 'trash'; isAlive: boolean; rest: string } | undefined {
  const [, role, machine, pid, start = '', rest = ''] = NAME.exec(basename(path)) ?? [];
  if (!machine || !isThisMachine(machine)) return undefined;
  return { role: role === 'trash' ? role : 'work', isAlive: isRunning(Number(pid), start), rest };
}

export const isInUse = (path: string): boolean => parseScratch(path)?.isAlive === true;
export const isAbandoned = (path: string): boolean => parseScratch(path)?.isAlive === false;

export function adviceOnScratchFolder(path: string): string {
  const advice = parseScratch(path)
    ? '"ggman relocate", or the same command again, settles it'
    : 'it may hold the only copy of a clone, so look inside before you delete it';
  return `an unfinished clone, move or removal; ${advice}`;
}

/** Gives an abandoned folder our own name. Undefined where another run was faster. */
export function adopt(path: string): string | undefined {
  const { role = 'work', rest = '' } = parseScratch(path) ?? {};
  const ours = join(dirname(path), scratchName(role) + rest);
  return unlessMissing(() => renameSync(path, ours) ?? ours);
}

/** Takes its name from a folder in one step, so that an interruption leaves no half of it in sight. Gives its new path. */
export function renameToTrash(path: string): string {
  const trash = join(dirname(path), scratchName('trash') + basename(path).slice(0, 60));
  try {
    renameSync(path, trash);
    return trash;
  } catch (error) {
    // Even a longer name may need room. It is then deleted where it is.
    if (codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT') return path;
    throw error;
  }
}
