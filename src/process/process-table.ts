// Finds the descendants of a process, from /proc or else from ps, and sends signals to processes.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

interface ProcessEntry {
  pid: number;
  parent: number;
  /** The leader of its session or, by ps, of its process group. */
  leader: number;
}

const hasProc = (): boolean => process.platform === 'linux' && existsSync('/proc/self/stat');

function fromProc(pid: number): ProcessEntry[] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The line is "PID (NAME) STATE PARENT GROUP SESSION …", and the name may hold spaces and parentheses.
    const fieldsAfterName = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, parent, _group, session] = fieldsAfterName;
    const isZombie = state === 'Z';
    return isZombie ? [] : [{ pid, parent: Number(parent), leader: Number(session) }];
  } catch {
    return [];
  }
}

function fromPs(): ProcessEntry[] {
  const env = { PATH: `${process.env.PATH}:/bin:/usr/bin` };
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid='], {
    env,
    encoding: 'latin1',
  });
  return [...(stdout ?? '').matchAll(/^ *(\d+) +(\d+) +(\d+)/gm)].map(([, pid, parent, leader]) => ({
    pid: Number(pid),
    parent: Number(parent),
    leader: Number(leader),
  }));
}

let sharedTable: ProcessEntry[] | undefined;

/** Read once for all the trees that one interruption ends. */
function processTable(): ProcessEntry[] {
  if (!sharedTable) {
    sharedTable = hasProc() ? readdirSync('/proc').map(Number).filter(Boolean).flatMap(fromProc) : fromPs();
    setImmediate(() => {
      sharedTable = undefined;
    });
  }
  return sharedTable;
}

/** Sends a signal, and returns false if that fails. A negative `pid` names a process group. */
export function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

export function isAlive(pid: number): boolean {
  return hasProc() ? fromProc(pid).length > 0 : send(pid, 0);
}

/** The processes, those that one of them leads, and all their descendants. */
export function withDescendants(pids: readonly number[]): number[] {
  const members = new Set(pids);
  for (const member of members) {
    for (const { pid, parent, leader } of processTable()) {
      if (parent === member || leader === member) members.add(pid);
    }
  }
  return [...members];
}
