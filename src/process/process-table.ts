// Who started whom, as far as /proc tells.
import { readdirSync, readFileSync } from 'node:fs';

interface ProcessEntry {
  pid: number;
  parent: number;
  session: number;
}

/** Undefined for a process that has ended, and on a system without /proc. */
export function entryOf(pid: number): ProcessEntry | undefined {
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
export function withDescendants(pids: readonly number[]): number[] {
  const members = new Set(pids);
  for (const member of members) {
    for (const { pid, parent, session } of processTable()) {
      if (parent === member || session === member) members.add(pid);
    }
  }
  return [...members];
}

/** How much a process and its descendants have read and written; always 0 where the system does not tell. */
export function bytesMoved(leader: number): number {
  const bytesOf = (pid: number): number => {
    try {
      const [, read, written] =
        /^rchar: (\d+)\nwchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'latin1')) ?? [];
      return Number(read) + Number(written) || 0;
    } catch {
      return 0;
    }
  };
  return withDescendants([leader]).reduce((sum, pid) => sum + bytesOf(pid), 0);
}
