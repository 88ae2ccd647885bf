// A scan does not look inside repositories, so nothing gets a place there.
import { dirname } from 'node:path';
import type { Needs } from '../context/context.js';
import { isInside, upwards } from '../files/paths.js';
import { layoutNamed } from '../git/disk/layout.js';
import { Problem } from '../problem.js';

/** The repository that a place under the root lies in, if any. */
export function repositoryAbove({ root }: Needs<'root'>, place: string): string | undefined {
  return [...upwards(dirname(place))].find(
    (folder) => folder !== root && isInside(folder, root) && layoutNamed(folder),
  );
}

export function whyHidden(place: string, outer: string): string {
  return `its place ${place} is inside the repository ${outer}, where no scan looks; move that one`;
}

export function assertVisible(context: Needs<'root'>, place: string): void {
  const outer = repositoryAbove(context, place);
  if (outer) throw new Problem('failed', whyHidden(place, outer));
}
