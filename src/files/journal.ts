// Putting a folder in its place can take several renames, and a run can be killed between any two. So the run
// first writes a journal into its scratch folder. One rename is the commit point. `finishOrUndo` looks
// whether that rename has happened, and then does the remaining steps or takes back the earlier ones. The
// same function ends a normal run and cleans up after a killed one.
//
// A journal is a stored format: the journals that older releases left behind must keep working.

import { lstatSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Problem } from '../problem.js';
import { childPath } from './paths.js';
import { isRealFolder, pathExists, readEntries, readText, unlessMissing } from './read.js';
import { removeTree } from './remove.js';
import { isAbandoned, parseScratchName, takeOver } from './scratch-name.js';

const JOURNAL_FILE = 'journal.json';

export interface Journal {
  /** The commit point: the job counts as done once the folder with this `folderIdentity` is at `path`. */
  goal: { path: string; identity: string };
  /** A folder that was moved into the scratch folder as `name`. An undo moves it back to `home`. */
  original?: { name: string; home: string };
  /** After the commit point, the contents of `name` in the scratch folder are moved `into` another folder. */
  spill?: { name: string; into: string };
  /** After the commit point, these files get new contents. */
  rewrites?: [file: string, text: string][];
  /** A second scratch folder of the same job, which is finished or undone first. */
  peer?: string;
}

/** Recognises a folder after a rename. The birth time tells it from a later folder with the same inode. */
export function folderIdentity(path: string): string {
  const stat = unlessMissing(() => lstatSync(path));
  return stat ? `${stat.ino} ${stat.birthtimeMs}` : '';
}

/** The journal gets its name by a rename, so nobody ever reads half of it. */
export function writeJournal(scratch: string, journal: Journal): void {
  const draft = childPath(scratch, `${JOURNAL_FILE}.new`);
  writeFileSync(draft, JSON.stringify(journal), { flush: true });
  renameSync(draft, childPath(scratch, JOURNAL_FILE));
}

/**
 * Finishes or undoes the job of a scratch folder, and removes that folder. If this would lose something, it
 * throws, and the folder stays. For a folder that `renameToTrash` made, it returns the original path.
 */
export function finishOrUndo(scratch: string): string | undefined {
  const name = parseScratchName(scratch);
  if (name?.role === 'trash') {
    removeTree(scratch);
    return join(dirname(scratch), name.suffix);
  }

  const journalFile = childPath(scratch, JOURNAL_FILE);
  const text = readText(journalFile);
  if (text) {
    applyJournal(scratch, JSON.parse(text));
    // The journal goes first, or a later run might put back an original that is half deleted.
    rmSync(journalFile);
  }
  removeTree(scratch);
  return undefined;
}

function applyJournal(scratch: string, journal: Journal): void {
  const { peer } = journal;
  const ownPeer = peer && isAbandoned(peer) ? takeOver(peer) : undefined;
  if (ownPeer) finishOrUndo(ownPeer);

  if (isCommitted(journal)) finish(scratch, journal);
  else undo(scratch, journal);
}

function isCommitted({ goal }: Journal): boolean {
  const stat = unlessMissing(() => lstatSync(goal.path));
  // Where the system knows no birth time, Node gives the time of the last change, which a rename updates.
  const hasNoBirthTime = stat !== undefined && stat.birthtimeMs === stat.ctimeMs;
  if (hasNoBirthTime) return goal.identity.startsWith(`${stat.ino} `);
  return folderIdentity(goal.path) === goal.identity;
}

function finish(scratch: string, { spill, rewrites = [] }: Journal): void {
  if (spill) moveContents(childPath(scratch, spill.name), spill.into);
  for (const [file, text] of rewrites) {
    if (pathExists(file)) writeFileSync(file, text);
  }
}

function undo(scratch: string, { original }: Journal): void {
  if (!original) return;
  const setAside = childPath(scratch, original.name);
  if (pathExists(setAside)) moveWithoutOverwriting(setAside, original.home);
}

/** A subfolder that both sides have is merged. */
function moveContents(fromFolder: string, toFolder: string): void {
  for (const entry of readEntries(fromFolder)) {
    const from = childPath(fromFolder, entry.name);
    const to = childPath(toFolder, entry.name);
    if (entry.isDirectory() && isRealFolder(to)) moveContents(from, to);
    else moveWithoutOverwriting(from, to);
  }
}

function moveWithoutOverwriting(from: string, to: string): void {
  if (pathExists(to))
    throw new Problem('failed', `${from} belongs at ${to}, which is taken; move one of them`);
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}
