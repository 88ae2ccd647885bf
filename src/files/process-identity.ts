// Names this process so that a later process can tell whether it is still running. The name has three parts:
//
// - the machine, because a root may be on a shared disk, and a pid means nothing on another machine;
// - the pid;
// - the process's start time, where /proc has it, because pids are given out again.

import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { once } from '../iter/once.js';
import { codeOf } from '../problem.js';

/** The positions in /proc/PID/stat, counted from the field after the program's name. */
const STATE_FIELD = 0;
const START_TIME_FIELD = 19;
const ZOMBIE = 'Z';
/** A machine's token has at most six digits in base 36. */
const TOKEN_RANGE = 36 ** 6;

export function identityOfThisProcess(): string {
  return `${thisMachineToken()}-${process.pid}-${readProcessStat(process.pid).startTime}`;
}

/** An older release made its tokens from the host name, and its scratch folders may still be around. */
export function isThisMachine(token: string): boolean {
  return token === thisMachineToken() || token === tokenOf(hostname());
}

/** Where either start time is unknown, the pid alone decides. */
export function isRunning(pid: number, startTime: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    // EPERM means that the process exists and is another user's.
    if (codeOf(error) !== 'EPERM') return false;
  }
  const current = readProcessStat(pid);
  if (current.state === ZOMBIE) return false;
  return startTime === '' || current.startTime === '' || current.startTime === startTime;
}

/**
 * A Mac has no machine-id and takes a new host name from each network, so two of its folders stand for it.
 */
const thisMachineToken = once(() => {
  const machine =
    emptyOnError(() => readFileSync('/etc/machine-id', 'latin1').trim()) ||
    emptyOnError(() => inodeAndBirthTime('/etc') + inodeAndBirthTime(homedir())) ||
    hostname();
  return tokenOf(machine);
});

/** A short hash. It includes the pid namespace, since each container counts its pids anew. */
function tokenOf(machine: string): string {
  const pidNamespace = emptyOnError(() => readlinkSync('/proc/self/ns/pid'));
  let hash = 0;
  for (const character of machine + pidNamespace) hash = (hash * 31 + character.charCodeAt(0)) % TOKEN_RANGE;
  return hash.toString(36);
}

function inodeAndBirthTime(folder: string): string {
  const { ino, birthtimeMs, ctimeMs } = statSync(folder);
  // Where the system knows no birth time, Node gives the time of the last change, which is not stable.
  return `${ino} ${birthtimeMs === ctimeMs ? '' : birthtimeMs}`;
}

/** /proc may be missing, or belong to another container. */
const hasOwnProc = once(() => emptyOnError(() => readlinkSync('/proc/self')) === String(process.pid));

/** Both fields are empty where the system does not tell. */
function readProcessStat(pid: number): { state: string; startTime: string } {
  const text = hasOwnProc() ? emptyOnError(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) : '';
  // The program's name is in parentheses, and may itself hold spaces and parentheses.
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return { state: fields[STATE_FIELD] ?? '', startTime: fields[START_TIME_FIELD] ?? '' };
}

function emptyOnError(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}
