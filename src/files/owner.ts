// Names this process in a way that lets a later one tell whether it still runs.

import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { once } from '../iter/once.js';
import { codeOf } from '../problem.js';

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Process ids mean something only on one machine, and in one container. */
function tokenOf(machine: string): string {
  return [...(machine + orEmpty(() => readlinkSync('/proc/self/ns/pid')))]
    .reduce((hash, character) => (hash * 31 + character.charCodeAt(0)) % 36 ** 6, 0)
    .toString(36);
}

function birthOf(folder: string): string {
  const { ino, birthtimeMs, ctimeMs } = statSync(folder);
  // Where the system knows no birth time, Node gives that of the last change.
  return `${ino} ${birthtimeMs === ctimeMs ? '' : birthtimeMs}`;
}

/** A Mac takes a new host name from each network and has no machine-id, so two folders of its own stand for it. */
const thisMachine = once(() =>
  tokenOf(
    orEmpty(() => readFileSync('/etc/machine-id', 'latin1').trim()) ||
      orEmpty(() => birthOf('/etc') + birthOf(homedir())) ||
      hostname(),
  ),
);

/** Format version 2 went by the host name. */
export function isThisMachine(token: string): boolean {
  return token === thisMachine() || token === tokenOf(hostname());
}

/** /proc may be missing, or be that of another container. */
const hasProcessFiles = once(() => orEmpty(() => readlinkSync('/proc/self')) === String(process.pid));

/** Both are empty where the system does not tell. */
function factsOf(pid: number): { state: string; start: string } {
  const stat = hasProcessFiles() ? orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) : '';
  const { 0: state = '', 19: start = '' } = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state, start };
}

/** The machine, the process id and, so that a later process with that id does not pass for this one, its start. */
export function ownerName(): string {
  return `${thisMachine()}-${process.pid}-${factsOf(process.pid).start}`;
}

export function isRunning(pid: number, start: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  const now = factsOf(pid);
  return now.state !== 'Z' && (start === '' || now.start === '' || now.start === start);
}
