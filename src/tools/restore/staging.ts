// Where the trees of an item are put together.

import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isInside, pathBelow, withRealParent } from '../../files/paths.js';
import { encodeFileName, isUtf8Name } from '../../files/raw-names.js';
import { unlessMissing } from '../../files/read.js';
import { removeTree } from '../../files/remove.js';
import { rootOf } from '../../files/roots.js';
import { isEmptyFolder, type ScratchFolder } from '../../files/staging.js';
import { Problem } from '../../problem.js';
import type { Placed } from './placer.js';
import type { Part } from './staging-area.js';

export const isOccupied = (path: string): boolean =>
  unlessMissing(() => lstatSync(encodeFileName(path))) !== undefined;

export const isVacant = (path: string): boolean =>
  !isOccupied(path) || (isUtf8Name(path) && isEmptyFolder(path));

/** The folder in which a scratch folder is on the same file system as the place. Undefined where that is under no root. */
function folderBeside({ roots }: Needs<'roots'>, destination: string): string | undefined {
  if (roots.some(({ real }) => real === destination)) return isVacant(destination) ? destination : undefined;
  const parent = dirname(withRealParent(destination));
  const root = rootOf(roots, parent);
  return root && !/(?:^|\/)\.git(?:\/|$)/i.test(pathBelow(parent, root.real) ?? '') ? parent : undefined;
}

/** Each scratch folder is added to `scratches` as soon as it is made. */
export async function stageTrees(
  context: Needs<'roots' | 'staging' | 'processes'>,
  placed: readonly Placed[],
  { scratches, simulate }: { scratches: ScratchFolder[]; simulate: boolean | undefined },
): Promise<Part[]> {
  const processes = await context.processes;
  const temporary = (): ScratchFolder => {
    const path = processes.privateFolder(tmpdir());
    return { path, release: () => removeTree(path) };
  };
  return placed.map(({ tree, destination }) => {
    if (isVacant(destination) && !folderBeside(context, destination))
      throw new Problem(
        'failed',
        `${destination} leads out of the roots or into a git folder, and is refused; restore under another root`,
      );
    // A scratch folder in another tree's place would take that place.
    const around = placed.map((other) => other.destination).filter((other) => isInside(destination, other));
    const outermost = around.sort((a, b) => a.length - b.length)[0] as string;
    const folder = simulate
      ? undefined
      : (folderBeside(context, outermost) ?? folderBeside(context, destination));
    const scratch = folder === undefined ? temporary() : context.staging.make(folder);
    scratches.push(scratch);
    mkdirSync(`${scratch.path}/new`);
    return { tree, destination, staged: `${scratch.path}/new/${basename(destination)}`, isFree: false };
  });
}
