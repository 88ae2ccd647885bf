// The archives by which a removal can be undone.

import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context, Needs } from '../../context/context.js';
import { isInside, realLocation } from '../../files/paths.js';
import { readEntries } from '../../files/read.js';
import { Problem } from '../../problem.js';
import type { SaveOptions } from '../save/stage.js';

const KEPT_MS = 30 * 24 * 3600 * 1000;
/** A file of any other name is the user's, and so is an archive that was renamed. */
const OWN_NAME = /^\d{4}-\d\d-\d\dT[\d.]+Z-.*\.tgz$/s;

function undoFolder({ env, home }: Needs<'env' | 'home'>): string {
  const state = env.XDG_STATE_HOME;
  return join(state && isAbsolute(state) ? state : join(home, '.local/state'), 'ggman/removed');
}

export interface Undo {
  archive: string;
  /** The ignored paths that it does not hold. */
  left: string[];
}

export async function saveForUndo(context: Context, path: string, options: SaveOptions): Promise<Undo> {
  const folder = undoFolder(context);
  if (isInside(realLocation(folder), path)) throw new Problem('failed', `${folder} would go along with it`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const name = basename(path)
    .replace(/[^\w.-]+/g, '_')
    .slice(0, 60);
  const archive = join(folder, `${new Date().toISOString().replaceAll(':', '')}-${name}.tgz`);
  const { save } = await import('../save/stage.js');
  const [record] = await toArray(save(context, archive, { ...options, only: path })(from([{ path }])));
  if (record?.save.result === 'saved') return { archive, left: record.save.left };
  rmSync(archive, { force: true });
  throw new Problem('failed', record?.error?.message ?? 'it was not saved');
}

export function clearOldUndos(context: Needs<'env' | 'home'>): void {
  const folder = undoFolder(context);
  try {
    for (const { name } of readEntries(folder).filter((entry) => entry.isFile() && OWN_NAME.test(entry.name)))
      if (Date.now() - lstatSync(join(folder, name)).mtimeMs > KEPT_MS) rmSync(join(folder, name));
  } catch {
    // They only take room, and the next removal tries again.
  }
}
