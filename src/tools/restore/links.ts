// Mends the files by which a work tree and its git folders find each other, for the places where those will be.

import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import type { SavedWorkTree } from '../../archive/format.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import type { Job } from './staging/job.js';
import type { StagingArea } from './staging/staging-area.js';

/** A file or symlink that holds a path. Both paths here are saved ones. */
interface Link {
  file: string;
  target: string;
  /** What comes before the path in the file. */
  prefix?: string;
}

export async function mendLinks(job: Job, checkout: SavedWorkTree): Promise<void> {
  const { path, gitDir, commonDir } = checkout;
  mendLink(job.staging, { file: `${path}/.git`, target: gitDir, prefix: 'gitdir: ' });
  mendLink(job.staging, { file: `${gitDir}/gitdir`, target: `${path}/.git` });
  mendLink(job.staging, { file: `${gitDir}/commondir`, target: commonDir });
  if (job.staging.actionFor(gitDir) !== 'create') return;
  await mendWorkTreeSetting(job, checkout, `${gitDir}/config`);
  await mendWorkTreeSetting(job, checkout, `${gitDir}/config.worktree`);
}

/** The path that leads from a folder to the target, or undefined if the old one does. A relative path stays relative. */
function correctedPath(old: string, from: string, target: string): string | undefined {
  if (resolve(from, old) === target) return undefined;
  return isAbsolute(old) ? target : relative(from, target) || '.';
}

function mendLink(staging: StagingArea, { file, target, prefix = '' }: Link): void {
  const member = staging.members.get(file);
  if (!member || member.type === 'directory' || staging.actionFor(file) !== 'create') return;
  const staged = staging.stagedPath(file);
  const readPath = (): string => {
    const line = readFileSync(staged, 'utf8').replace(/[\r\n]+$/, '');
    return line.slice(prefix.length);
  };
  const old = member.type === 'symlink' ? (member.target ?? '') : readPath();
  const corrected = correctedPath(old, dirname(staging.finalPath(file)), staging.finalPath(target));
  if (corrected === undefined) return;
  if (member.type === 'symlink') {
    rmSync(staged);
    symlinkSync(corrected, staged);
  } else {
    writeFileSync(staged, `${prefix}${corrected}\n`);
  }
}

async function mendWorkTreeSetting(
  { context, staging }: Job,
  { gitDir, workTree }: SavedWorkTree,
  config: string,
): Promise<void> {
  const file = staging.regularFile(config);
  if (!file) return;
  const old = parseConfig(readFileSync(file, 'utf8'), file).findLast(
    ({ key }) => key === 'core.worktree',
  )?.value;
  if (!old) return;
  const corrected = correctedPath(old, staging.finalPath(gitDir), staging.finalPath(workTree));
  if (corrected === undefined) return;
  await context.git.run({ path: '/' }, [
    'config',
    '--file',
    file,
    '--replace-all',
    'core.worktree',
    corrected,
  ]);
}
