import type { Processes } from '../process/processes.js';
import { gitErrorMessage } from './git.js';

const OLDEST = [2, 30] as const;

/** What to tell a person whose git is too old, or does not run. */
export async function gitVersionWarning(processes: Processes): Promise<string | undefined> {
  const outcome = await processes.capture({
    program: 'git',
    args: ['--version'],
    cwd: '/',
    timeoutMs: 10_000,
  });
  const advice = `install git ${OLDEST.join('.')} or later`;
  if (outcome.code !== 0) return `git does not run (${gitErrorMessage(outcome)}); ${advice}`;
  const [version, major, minor] = /(\d+)\.(\d+)\S*/.exec(outcome.stdout) ?? [];
  const isOlder = (Number(major) - OLDEST[0] || Number(minor) - OLDEST[1]) < 0;
  return isOlder ? `git ${version} is too old, and may fail here; ${advice}` : undefined;
}
