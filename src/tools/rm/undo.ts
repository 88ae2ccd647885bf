// The archives by which a removal can be undone. They are kept for 30 days in the user's state folder.

import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { describeFullDisk, isDiskFull } from '../../archive/disk-full.js';
import type { Context, Needs } from '../../context/context.js';
import { isInside, realLocation } from '../../files/paths.js';
import { readEntries } from '../../files/read.js';
import { Problem, reasonOf } from '../../problem.js';
import type { SaveOptions } from '../save/stage.js';

export interface Undo {
  archive: string;
  /** The ignored paths that the archive does not have. */
  leftOut: string[];
}

export const KEPT_DAYS = 30;
const KEPT_MS = KEPT_DAYS * 24 * 3600 * 1000;
const MAX_NAME_LENGTH = 60;
/** A file of any other name is the user's, and so is an archive that the user has renamed. */
const UNDO_ARCHIVE_NAME = /^\d{4}-\d\d-\d\dT[\d.]+Z-.*\.tgz$/s;

function undoFolder({ env, home }: Needs<'env' | 'home'>): string {
  const stateHome = env.XDG_STATE_HOME;
  return join(stateHome && isAbsolute(stateHome) ? stateHome : join(home, '.local/state'), 'ggman/removed');
}

function archiveNameFor(path: string): string {
  const time = new Date().toISOString().replaceAll(':', '');
  const name = basename(path).replace(/[^\w.-]+/g, '_');
  return `${time}-${name.slice(0, MAX_NAME_LENGTH)}.tgz`;
}

function makeUndoFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    const reason = isDiskFull(error) ? describeFullDisk([folder]) : reasonOf(error);
    throw new Problem('failed', `cannot make ${folder}: ${reason}`);
  }
}

/** Saves the repository at `path`. It throws unless all of it is in the archive. */
export async function saveForUndo(context: Context, path: string, options: SaveOptions): Promise<Undo> {
  const folder = undoFolder(context);
  if (isInside(realLocation(folder), path))
    throw new Problem('failed', `${folder} would be deleted along with it`);
  makeUndoFolder(folder);
  const archive = join(folder, archiveNameFor(path));
  const { save } = await import('../save/stage.js');
  const [record] = await toArray(save(context, archive, options, { only: path })(from([{ path }])));
  if (record?.save.result === 'saved') return { archive, leftOut: record.save.left };
  rmSync(archive, { force: true });
  throw new Problem(
    'failed',
    record?.error?.message.replace(/; all the rest of it was saved$/, '') ?? 'it was not saved',
  );
}

export function clearOldUndos(context: Needs<'env' | 'home'>): void {
  const folder = undoFolder(context);
  try {
    for (const entry of readEntries(folder)) {
      if (!entry.isFile() || !UNDO_ARCHIVE_NAME.test(entry.name)) continue;
      const archive = join(folder, entry.name);
      if (Date.now() - lstatSync(archive).mtimeMs > KEPT_MS) rmSync(archive);
    }
  } catch {
    // Old archives only take room, and the next removal tries again.
  }
}
