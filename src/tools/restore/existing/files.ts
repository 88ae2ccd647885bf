// Compares saved files with what is at their destinations, and adds those for which there is nothing.

import { createHash } from 'node:crypto';
import {
  appendFileSync,
  constants,
  copyFileSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  type Stats,
  symlinkSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { TarMember } from '../../../archive/format.js';
import { digestOf } from '../../../files/chunks.js';
import { encodeFileName, linkTarget } from '../../../files/raw-names.js';
import { unlessMissing } from '../../../files/read.js';
import { eventLoopYielder } from '../../../placement/locate.js';
import { codeOf } from '../../../problem.js';
import type { Job } from '../staging/job.js';
import { isBlockedBelow } from '../staging/safety.js';
import type { StagingArea } from '../staging/staging-area.js';

/** What git and its extensions rewrite in their daily work. */
const GITS_OWN_FILES = [
  /^(?:refs|logs|reftable|objects|branches)(?:\/|$)/,
  /^(?:HEAD|ORIG_HEAD|FETCH_HEAD|AUTO_MERGE|COMMIT_EDITMSG|index|packed-refs|shallow)$/,
  /^(?:config|config\.worktree|gitdir|commondir|description|gc\.log|info\/refs)$/,
  /^(?:sharedindex\.|hooks\/.*\.sample$)/,
  // Of git-lfs and git-annex, only the stored content and the journal are the user's.
  /^(?:lfs|annex)(?:$|\/(?!objects\/|journal))/,
];

/** True for a file whose bytes say nothing about the user's work. Refs, objects and config are compared by their meaning. */
export function isGitsOwnFile(pathInGitDir: string): boolean {
  const name = pathInGitDir.replace(/^worktrees\/[^/]+\//, '');
  return GITS_OWN_FILES.some((pattern) => pattern.test(name));
}

export function statAtDestination(staging: StagingArea, path: string): Stats | undefined {
  return unlessMissing(() => lstatSync(encodeFileName(staging.finalPath(path))));
}

export async function isSameAtDestination({ context, staging }: Job, member: TarMember): Promise<boolean> {
  const { path, type, size, mode, target } = member;
  const stat = statAtDestination(staging, path);
  if (!stat) return false;
  if (type === 'directory') return !stat.isFile();
  if (type === 'symlink') return stat.isSymbolicLink() && linkTarget(staging.finalPath(path)) === target;

  const hasSameExecutableBit = (stat.mode & 0o100) === (mode & 0o100);
  if (!stat.isFile() || stat.size !== size || !hasSameExecutableBit) return false;
  const digest = (file: string): Promise<string> =>
    digestOf(createHash('sha256'), { path: file, size }, eventLoopYielder(context));
  return (await digest(staging.finalPath(path))) === (await digest(staging.stagedPath(path)));
}

/** Gives a file a second name, unless that is taken. */
export function addFile(from: string, to: string): void {
  try {
    // A link appears whole or not at all.
    linkSync(encodeFileName(from), encodeFileName(to));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST')
      copyFileSync(encodeFileName(from), encodeFileName(to), constants.COPYFILE_EXCL);
  }
}

/** Puts a saved file or symlink at its destination. False if something is there or on the way there. */
export function addMember(staging: StagingArea, { path, type, target = '' }: TarMember): boolean {
  const destination = staging.finalPath(path);
  if (isBlockedBelow(staging.folderOf(path).destination, destination) || statAtDestination(staging, path))
    return false;
  mkdirSync(encodeFileName(dirname(destination)), { recursive: true });
  if (type === 'symlink') symlinkSync(encodeFileName(target), encodeFileName(destination));
  else addFile(staging.stagedPath(path), destination);
  return true;
}

/** Appends the saved lines that the file at the destination lacks. False if it lacks none. */
export function addLackingLines(staging: StagingArea, path: string): boolean {
  const saved = staging.regularFile(path);
  const destination = staging.finalPath(path);
  if (!saved || !statAtDestination(staging, path)?.isFile()) return false;
  if (isBlockedBelow(staging.folderOf(path).destination, destination)) return false;
  const current = readFileSync(destination, 'latin1');
  const currentLines = new Set(current.split('\n'));
  const savedLines = readFileSync(saved, 'latin1').split('\n');
  const lacking = savedLines.filter(
    (line) => line !== '' && !line.startsWith('#') && !currentLines.has(line),
  );
  if (lacking.length === 0) return false;
  const separator = current === '' || current.endsWith('\n') ? '' : '\n';
  appendFileSync(destination, `${separator}${lacking.join('\n')}\n`, 'latin1');
  return true;
}
