// Ending a program together with its descendants.
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, send, withDescendants } from './process-table.js';

/** Time for a process to tidy up, as git does with its locks, before it is killed. */
const GRACE_MS = 1500;
const POLL_MS = 20;

/** Ends a process and all that it started: politely first, then for certain. */
export async function endTree(leader: number): Promise<void> {
  const members = withDescendants([leader]);
  const processGroup = -leader;
  for (const pid of [processGroup, ...members]) {
    const wasSent = send(pid, 'SIGTERM');
    // A stopped process sees the signal only once it runs again.
    if (wasSent) send(pid, 'SIGCONT');
  }
  for (let waited = 0; waited < GRACE_MS && members.some(isAlive); waited += POLL_MS) await sleep(POLL_MS);
  const survivors = members.filter(isAlive);
  for (const pid of [processGroup, ...withDescendants(survivors)]) send(pid, 'SIGKILL');
}
