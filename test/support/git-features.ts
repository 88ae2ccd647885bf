// What the git under test can do.
import { spawnSync } from 'node:child_process';
import { SYSTEM_PATH } from './world.js';

const versionText = spawnSync('git', ['--version'], { env: { PATH: SYSTEM_PATH }, encoding: 'utf8' }).stdout;
const [major = 0, minor = 0] = (/(\d+)\.(\d+)/.exec(versionText) ?? []).slice(1).map(Number);

export function isGitAtLeast(wantedMajor: number, wantedMinor: number) {
  return major > wantedMajor || (major === wantedMajor && minor >= wantedMinor);
}

/** Reftables, `git refs migrate` with reflogs, and relative worktrees. */
export const hasReftable = isGitAtLeast(2, 48);
