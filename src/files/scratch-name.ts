// The name of a scratch folder says what it is for and which process owns it:
//
//     .ggman-unfinished-ROLE-MACHINE-PID-STARTTIME-SUFFIX
//
// So a later run can tell a folder that is in use from one that a killed run has abandoned. A lock file could
// say the same, but a name can be given on a full disk too.

import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../problem.js';
import { identityOfThisProcess, isRunning, isThisMachine } from './process-identity.js';
import { unlessMissing } from './read.js';

export const UNFINISHED_PREFIX = '.ggman-unfinished-';

const SCRATCH_NAME =
  /^\.ggman-unfinished-(?<role>work|trash)-(?<machine>\w+)-(?<pid>\d+)-(?<startTime>\d*)-(?<suffix>.*)$/s;
/** Keeps the name of a trash folder within the 255 bytes that file systems allow. */
const MAX_SUFFIX_LENGTH = 60;

/** A `work` folder holds something that is being made or moved. A `trash` folder is being deleted. */
type ScratchRole = 'work' | 'trash';

interface ScratchName {
  role: ScratchRole;
  isOwnerRunning: boolean;
  /** Random for a work folder, and the original name for a trash folder. */
  suffix: string;
}

/** The name of a scratch folder of this process, up to its suffix. */
export function scratchName(role: ScratchRole): string {
  return `${UNFINISHED_PREFIX}${role}-${identityOfThisProcess()}-`;
}

/** Undefined if the owner cannot be checked: it is on another machine, or the first release made the name. */
export function parseScratchName(path: string): ScratchName | undefined {
  const { role, machine, pid, startTime = '', suffix = '' } = SCRATCH_NAME.exec(basename(path))?.groups ?? {};
  if (!machine || !isThisMachine(machine)) return undefined;
  return { role: role as ScratchRole, isOwnerRunning: isRunning(Number(pid), startTime), suffix };
}

/** Whether this is a scratch folder whose owner is known to be running. */
export function isInUse(path: string): boolean {
  return parseScratchName(path)?.isOwnerRunning === true;
}

/** Whether this is a scratch folder whose owner is known to have ended. */
export function isAbandoned(path: string): boolean {
  return parseScratchName(path)?.isOwnerRunning === false;
}

/** What to tell the user about a scratch folder that a scan has found. */
export function adviceOnScratchFolder(path: string): string {
  const advice = parseScratchName(path)
    ? '"ggman relocate", or the same command again, finishes or undoes it'
    : 'it may hold the only copy of a clone, so look inside before you delete it';
  return `an unfinished clone, move or removal; ${advice}`;
}

/**
 * Makes this process the owner of an abandoned folder. Returns its new path, unless another run was faster.
 */
export function takeOver(path: string): string | undefined {
  const { role = 'work', suffix = '' } = parseScratchName(path) ?? {};
  const ownPath = join(dirname(path), scratchName(role) + suffix);
  return unlessMissing(() => {
    renameSync(path, ownPath);
    return ownPath;
  });
}

/**
 * Renames a folder that is about to be deleted, so that an interruption leaves no half of it under its own
 * name. Returns the path to delete.
 */
export function renameToTrash(path: string): string {
  const trash = join(dirname(path), scratchName('trash') + basename(path).slice(0, MAX_SUFFIX_LENGTH));
  try {
    renameSync(path, trash);
    return trash;
  } catch (error) {
    // On a full disk there may be no room even for a longer name. The folder is then deleted where it is.
    if (codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT') return path;
    throw error;
  }
}
