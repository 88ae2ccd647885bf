// A scan does not look inside repositories, so nothing gets a place there.
import { dirname } from 'node:path';
import type { Needs } from '../context/context.js';
import { isInside, selfAndAncestors } from '../files/paths.js';
import { layoutNamed } from '../git/disk/layout.js';
import { Problem } from '../problem.js';

/** The repository that a place under a root lies in, if any. */
export function repositoryAbove({ roots }: Needs<'roots'>, place: string): string | undefined {
  for (const folder of selfAndAncestors(dirname(place))) {
    if (roots.some(({ path }) => path === folder) || !roots.some(({ path }) => isInside(folder, path))) break;
    if (layoutNamed(folder)) return folder;
  }
  return undefined;
}

export function whyHidden(place: string, outer: string): string {
  return `its place ${place} is inside the repository ${outer}, where no scan looks; move that one`;
}

export function assertVisible(context: Needs<'roots'>, place: string): void {
  const outer = repositoryAbove(context, place);
  if (outer) throw new Problem('failed', whyHidden(place, outer));
}
