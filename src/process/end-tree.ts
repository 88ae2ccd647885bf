import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Time for a process to tidy up, as git does with its locks, before it is killed. */
const GRACE_MS = 1500;
const POLL_MS = 20;

interface ProcessEntry {
  pid: number;
  parent: number;
  session: number;
}

/** Undefined for a process that has ended, and on a system without /proc. */
function entryOf(pid: number): ProcessEntry | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const [state, parent, , session] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return state === 'Z' ? undefined : { pid, parent: Number(parent), session: Number(session) };
  } catch {
    return undefined;
  }
}

let sharedTable: ProcessEntry[] | undefined;

/** Read once for all the trees that one interruption ends. */
function processTable(): ProcessEntry[] {
  if (!sharedTable) {
    const names = process.platform === 'linux' ? readdirSync('/proc') : [];
    sharedTable = names.filter((name) => /^\d+$/.test(name)).flatMap((name) => entryOf(Number(name)) ?? []);
    setImmediate(() => {
      sharedTable = undefined;
    });
  }
  return sharedTable;
}

/** The processes, those in a session that one of them leads, and all their descendants. */
function withDescendants(pids: readonly number[]): number[] {
  const members = new Set(pids);
  for (const member of members) {
    for (const { pid, parent, session } of processTable()) {
      if (parent === member || session === member) members.add(pid);
    }
  }
  return [...members];
}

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
