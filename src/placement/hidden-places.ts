// A scan does not look inside repositories, so a clone that is put inside another would drop out of sight.
// Commands check a destination with these functions before they put a clone or a link there.
import { dirname } from 'node:path';
import type { Needs } from '../context/context.js';
import { isInside, selfAndAncestors } from '../files/paths.js';
import { layoutNamed } from '../git/disk/layout.js';
import { Problem } from '../problem.js';

/** The repository that a destination under a root lies in, if any. A root does not count, since a scan always enters it. */
export function repositoryAbove({ roots }: Needs<'roots'>, destination: string): string | undefined {
  for (const folder of selfAndAncestors(dirname(destination))) {
    const isRoot = roots.some(({ path }) => path === folder);
    const isUnderRoot = roots.some(({ path }) => isInside(folder, path));
    if (isRoot || !isUnderRoot) return undefined;
    if (layoutNamed(folder)) return folder;
  }
  return undefined;
}

/** The message for a destination that lies in the repository `outer`. */
export function whyHidden(destination: string, outer: string): string {
  return `its place ${destination} is inside the repository ${outer}, where no scan looks; move that one`;
}

/** Throws if a scan would not reach the destination. */
export function assertVisible(context: Needs<'roots'>, destination: string): void {
  const outer = repositoryAbove(context, destination);
  if (outer) throw new Problem('failed', whyHidden(destination, outer));
}
