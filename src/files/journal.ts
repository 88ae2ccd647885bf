// Putting a folder in place takes several steps, and a run can die between any two. So it first writes
// down what it is about to do. `settle` then ends it one way or the other, in this run or a later one.

import { lstatSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Problem } from '../problem.js';
import { childPath } from './paths.js';
import { pathExists, readEntries, readText, unlessMissing } from './read.js';
import { removeTree } from './remove.js';
import { adopt, isAbandoned, parseScratch } from './scratch-name.js';

const JOURNAL = 'journal.json';

export interface Journal {
  /** The work has arrived once this very folder is at `path`. */
  goal: { path: string; identity: string };
  /** An original that is set aside in the scratch folder. It goes back unless the work has arrived. */
  original?: { name: string; home: string };
  /** After the arrival: a folder in the scratch folder whose entries move into another. */
  spill?: { name: string; into: string };
  /** After the arrival: files to write anew. */
  rewrites?: [file: string, text: string][];
  /** Another scratch folder of the same job, to be settled first. */
  peer?: string;
}

/** It survives a rename, and a folder that later gets the same inode differs in it. */
export function folderIdentity(path: string): string {
  const stat = unlessMissing(() => lstatSync(path));
  return stat ? `${stat.ino} ${stat.birthtimeMs}` : '';
}

function hasArrived({ path, identity }: Journal['goal']): boolean {
  const stat = unlessMissing(() => lstatSync(path));
  // Where the system knows no birth time, Node gives the time of the last change, which a rename sets.
  const hasNoBirth = stat !== undefined && stat.birthtimeMs === stat.ctimeMs;
  return hasNoBirth ? identity.startsWith(`${stat.ino} `) : folderIdentity(path) === identity;
}

export function writeJournal(scratch: string, journal: Journal): void {
  writeFileSync(childPath(scratch, `${JOURNAL}.new`), JSON.stringify(journal), { flush: true });
  renameSync(childPath(scratch, `${JOURNAL}.new`), childPath(scratch, JOURNAL));
}

function moveOut(from: string, to: string): void {
  if (pathExists(to))
    throw new Problem('failed', `${from} belongs at ${to}, which is taken; move one of them`);
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}

function carryOut(scratch: string, { goal, original, spill, rewrites = [], peer }: Journal): void {
  const adopted = peer && isAbandoned(peer) && adopt(peer);
  if (adopted) settle(adopted);
  if (!hasArrived(goal)) {
    if (original && pathExists(childPath(scratch, original.name)))
      moveOut(childPath(scratch, original.name), original.home);
    return;
  }
  if (spill)
    for (const { name } of readEntries(childPath(scratch, spill.name)))
      moveOut(join(scratch, spill.name, name), childPath(spill.into, name));
  for (const [file, text] of rewrites) if (pathExists(file)) writeFileSync(file, text);
}

/**
 * Finishes or undoes what a scratch folder was for, and removes it. Where that would lose something, it
 * throws and the folder stays. For trash, it gives the path that the folder once had.
 */
export function settle(scratch: string): string | undefined {
  const { role, rest = '' } = parseScratch(scratch) ?? {};
  const text = role === 'trash' ? undefined : readText(childPath(scratch, JOURNAL));
  if (text) carryOut(scratch, JSON.parse(text));
  // Without its journal, a later run will not put back what is by then half deleted.
  if (text) rmSync(childPath(scratch, JOURNAL));
  removeTree(scratch);
  return role === 'trash' ? join(dirname(scratch), rest) : undefined;
}
