import { lstatSync, type Stats } from 'node:fs';
import type { Needs } from '../../context/context.js';
import { isJunkName } from '../../files/junk-names.js';
import { childPath, selfAndAncestors } from '../../files/paths.js';
import { encodeFileName, namesIn } from '../../files/raw-names.js';
import { isFolder, unlessMissing } from '../../files/read.js';
import { isInUse } from '../../files/scratch-name.js';
import { placeFields } from '../../placement/locate.js';
import type { FoundRecord } from '../../record/record.js';

/**
 * All under the roots that is not at one of the `covered` paths, as the fewest files and folders. It relies on no
 * scan, and so also has the repositories that a scan cannot find.
 */
export function* straysBeside(
  context: Needs<'roots'>,
  covered: Iterable<string>,
  isArchive: (stat: Stats) => boolean,
): Generator<FoundRecord, void> {
  const roots = context.roots.map(({ real }) => real);
  const ends = new Set(covered);
  const ways = new Set([...ends, ...roots].flatMap((path) => [...selfAndAncestors(path)]));

  function* below(folder: string): Generator<FoundRecord, void> {
    for (const name of namesIn(folder).sort()) {
      const path = childPath(folder, name);
      if (ends.has(path) || roots.includes(path) || isJunkName(name) || isInUse(name)) continue;
      const stat = unlessMissing(() => lstatSync(encodeFileName(path)));
      if (!stat || isArchive(stat) || !(stat.isFile() || stat.isDirectory() || stat.isSymbolicLink()))
        continue;
      if (!ways.has(path)) yield { path, ...placeFields(context, path), kind: 'stray' };
      else if (stat.isDirectory()) yield* below(path);
    }
  }
  for (const root of new Set(roots)) if (isFolder(root) && !ends.has(root)) yield* below(root);
}
