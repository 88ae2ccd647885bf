import { setTimeout as sleep } from 'node:timers/promises';
import { entryOf, withDescendants } from './process-table.js';

/** Time for a process to tidy up, as git does with its locks, before it is killed. */
const GRACE_MS = 1500;
const POLL_MS = 20;

function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** Ends a process and all that it started: politely first, then for certain. */
export async function endTree(leader: number): Promise<void> {
  const isAlive = (pid: number): boolean => (process.platform === 'linux' ? !!entryOf(pid) : send(pid, 0));
  const members = withDescendants([leader]);
  for (const pid of [-leader, ...members]) if (send(pid, 'SIGTERM')) send(pid, 'SIGCONT');
  for (let waited = 0; waited < GRACE_MS && members.some(isAlive); waited += POLL_MS) await sleep(POLL_MS);
  const survivors = members.filter(isAlive);
  for (const pid of [-leader, ...withDescendants(survivors)]) send(pid, 'SIGKILL');
}
