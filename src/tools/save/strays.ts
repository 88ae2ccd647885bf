// Finds all that lies under the roots and has not been saved with a repository. It does not rely on a scan, so it also
// finds the repositories that a scan passes over.

import { lstatSync, type Stats } from 'node:fs';
import type { Needs } from '../../context/context.js';
import { isJunkName } from '../../files/junk-names.js';
import { childPath, selfAndAncestors } from '../../files/paths.js';
import { encodeFileName, namesIn } from '../../files/raw-names.js';
import { isFolder, unlessMissing } from '../../files/read.js';
import { isInUse } from '../../files/scratch-name.js';
import { placeFields } from '../../placement/locate.js';
import type { FoundRecord } from '../../record/record.js';

/** Yields as few files and folders as cover everything beside the `handled` paths. */
export async function* findStrays(
  context: Needs<'roots'>,
  handled: Iterable<string>,
  isArchive: (stat: Stats) => boolean,
): AsyncGenerator<FoundRecord, void> {
  const roots = new Set(context.roots.map(({ real }) => real));
  const handledPaths = new Set(handled);
  // A folder with a repository or a root in it cannot be taken as a whole.
  const foldersToEnter = new Set([...handledPaths, ...roots].flatMap((path) => [...selfAndAncestors(path)]));

  function* straysIn(folder: string): Generator<FoundRecord, void> {
    for (const name of namesIn(folder).sort()) {
      const path = childPath(folder, name);
      if (handledPaths.has(path) || roots.has(path) || isInUse(name)) continue;
      const stat = unlessMissing(() => lstatSync(encodeFileName(path)));
      if (!stat || isArchive(stat) || !hasContent(stat)) continue;
      if (stat.isFile() && isJunkName(name)) continue;
      if (!foldersToEnter.has(path)) yield { path, ...placeFields(context, path), kind: 'stray' };
      else if (stat.isDirectory()) yield* straysIn(path);
    }
  }
  for (const root of roots) if (isFolder(root) && !handledPaths.has(root)) yield* straysIn(root);
}

/** False for pipes, sockets and devices. */
function hasContent(stat: Stats): boolean {
  return stat.isFile() || stat.isDirectory() || stat.isSymbolicLink();
}
