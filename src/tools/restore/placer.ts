import { join } from 'node:path';
import type { Header, SavedFolder } from '../../archive/format.js';
import type { Needs } from '../../context/context.js';
import { isInside, pathBelow, realLocation } from '../../files/paths.js';
import { rootOf } from '../../files/roots.js';

/** Under the first root, for what lay under none. */
const OUTSIDE = 'outside';

export interface Placed {
  tree: SavedFolder;
  destination: string;
  wasOutside: boolean;
}

/** Finds the place of each tree. Give it all of them in order, so that each run finds the same. */
export class Placer {
  readonly #header: Header;
  readonly #roots: string[];
  readonly #home: string;
  /** For each place, the tree that has it. Two roots that become one may have had a name in common. */
  readonly #given = new Map<string, string>();

  constructor({ roots, home }: Needs<'roots' | 'home'>, header: Header) {
    this.#header = header;
    this.#roots = roots.map(({ real }) => real);
    this.#home = realLocation(home);
  }

  place(trees: readonly SavedFolder[]): Placed[] {
    return trees.map((tree) => this.#place(tree));
  }

  #place(tree: SavedFolder): Placed {
    const { path, foundAt = path } = tree;
    const roots = this.#header.roots.map((real) => ({ path: real, real }));
    const place = [foundAt, path].flatMap((each) => {
      const root = rootOf(roots, each)?.real;
      return root === undefined ? [] : join(this.#counterpartOf(root), pathBelow(each, root) as string);
    })[0];
    if (place === undefined || (this.#given.get(place) ?? path) !== path) {
      const below = pathBelow(path, this.#header.home);
      const destination = join(this.#roots[0] as string, OUTSIDE, below === '.' ? 'home' : (below ?? path));
      return { tree, destination, wasOutside: true };
    }
    this.#given.set(place, path);
    return { tree, destination: place, wasOutside: !rootOf(roots, path) };
  }

  /** The same folder, or the same in the new home, or the root in the same position, or the first. */
  #counterpartOf(root: string): string {
    const { home, roots } = this.#header;
    const moved = isInside(root, home) && join(this.#home, pathBelow(root, home) as string);
    const same = [root, moved].find((each) => each && this.#roots.includes(each));
    return same || (this.#roots[roots.indexOf(root)] ?? (this.#roots[0] as string));
  }
}
