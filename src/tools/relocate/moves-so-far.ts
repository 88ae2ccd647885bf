// Tells whether a destination is free, given the moves of this run. A simulation changes nothing on disk, so
// the disk alone cannot tell. A real run goes by the same list, and so both give the same answers.

import type { Needs } from '../../context/context.js';
import { isInside, selfAndAncestors, withRealParent } from '../../files/paths.js';
import { isFolder, isSymlink, pathExists } from '../../files/read.js';
import { isEmptyFolder } from '../../files/staging.js';
import { repositoryAbove, whyHidden } from '../../placement/hidden-places.js';
import { Problem } from '../../problem.js';

/** Something is in the way that another move may take away, so it is worth trying again. */
export class DestinationBlocked extends Problem {
  constructor(reason: string) {
    super('failed', `not moved: ${reason}`);
  }
}

export class MovesSoFar {
  readonly #context: Needs<'roots' | 'places'>;
  readonly #sources: string[] = [];
  readonly #destinations: string[] = [];

  constructor(context: Needs<'roots' | 'places'>) {
    this.#context = context;
  }

  get count(): number {
    return this.#destinations.length;
  }

  /** `from` must have no symlink above its last part. */
  add(from: string, to: string): void {
    this.#context.places.reserve(to);
    this.#sources.push(from);
    this.#destinations.push(to);
  }

  assertFree(from: string, to: string): void {
    if (isInside(withRealParent(to), withRealParent(from)) && !isSymlink(from)) {
      throw new Problem(
        'failed',
        `not moved: its destination ${to} is inside itself; move it elsewhere first`,
      );
    }
    if (this.#isTaken(to)) throw new DestinationBlocked(`${to} is taken; move away what is there`);

    const outer = this.#repositoryAbove(to);
    if (outer) throw new DestinationBlocked(whyHidden(to, outer));

    for (const path of selfAndAncestors(to)) {
      if (pathExists(path) && !isFolder(path) && !this.#hasMovedAway(path)) {
        throw new Problem('failed', `not moved: ${path} is not a folder; move it away`);
      }
    }
  }

  #isTaken(path: string): boolean {
    if (this.#destinations.some((destination) => isInside(destination, path))) return true;
    return pathExists(path) && !this.#hasMovedAway(path) && !isEmptyFolder(path);
  }

  #repositoryAbove(path: string): string | undefined {
    const movedThere = this.#destinations.find((destination) => isInside(path, destination));
    if (movedThere) return movedThere;
    const onDisk = repositoryAbove(this.#context, path);
    return onDisk && !this.#hasMovedAway(onDisk) ? onDisk : undefined;
  }

  #hasMovedAway(path: string): boolean {
    const real = withRealParent(path);
    return this.#sources.some((source) => isInside(real, source));
  }
}
