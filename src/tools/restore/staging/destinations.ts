// Decides where each saved folder goes on this machine.

import { join } from 'node:path';
import type { Header, SavedFolder } from '../../../archive/format.js';
import type { Needs } from '../../../context/context.js';
import { pathBelow, realLocation } from '../../../files/paths.js';
import { type Root, rootOf } from '../../../files/roots.js';
import { placeFields } from '../../../placement/locate.js';
import { type FoundRecord, withoutFields } from '../../../record/record.js';

/** The folder under the first root that takes what lay under no root. */
const OUTSIDE = 'outside';

export interface PlacedFolder {
  saved: SavedFolder;
  destination: string;
  /** It lay outside the roots, and comes back under one. */
  isMovedIntoRoot: boolean;
}

/** Give it all folders of the archive in order, whether they are wanted or not, so that each run decides the same. */
export class Destinations {
  readonly #inPlace: boolean;
  readonly #savedHome: string;
  readonly #savedRoots: Root[];
  readonly #home: string;
  readonly #roots: string[];
  /** For each destination, the saved path that has it. Two roots that become one may have had a name in common. */
  readonly #taken = new Map<string, string>();

  constructor({ context, inPlace }: { context: Needs<'roots' | 'home'>; inPlace: boolean }, header: Header) {
    this.#inPlace = inPlace;
    this.#savedHome = header.home;
    this.#savedRoots = header.roots.map((root) => ({ path: root, real: root }));
    this.#home = realLocation(context.home);
    this.#roots = context.roots.map(({ real }) => real);
  }

  of(folders: readonly SavedFolder[]): PlacedFolder[] {
    return folders.map((saved) => this.#place(saved));
  }

  #place(saved: SavedFolder): PlacedFolder {
    const { path, foundAt = path } = saved;
    if (this.#inPlace) return { saved, destination: path, isMovedIntoRoot: false };

    // A clone that was linked into a root takes the place of its link.
    const destination = this.#underMatchingRoot(foundAt) ?? this.#underMatchingRoot(path);
    if (destination === undefined || (this.#taken.get(destination) ?? path) !== path)
      return { saved, destination: this.#underOutside(path), isMovedIntoRoot: true };
    this.#taken.set(destination, path);
    return { saved, destination, isMovedIntoRoot: !rootOf(this.#savedRoots, path) };
  }

  #underMatchingRoot(path: string): string | undefined {
    const savedRoot = rootOf(this.#savedRoots, path)?.real;
    if (savedRoot === undefined) return undefined;
    return join(this.#matchingRoot(savedRoot), pathBelow(path, savedRoot) as string);
  }

  /** The same folder, or else the same folder in this home, or else the root in the same position, or else the first. */
  #matchingRoot(savedRoot: string): string {
    if (this.#roots.includes(savedRoot)) return savedRoot;
    const belowHome = pathBelow(savedRoot, this.#savedHome);
    const inThisHome = belowHome === null ? undefined : join(this.#home, belowHome);
    if (inThisHome && this.#roots.includes(inThisHome)) return inThisHome;
    const position = this.#savedRoots.findIndex(({ real }) => real === savedRoot);
    return this.#roots[position] ?? (this.#roots[0] as string);
  }

  #underOutside(path: string): string {
    const name = pathBelow(path, this.#savedHome) ?? path;
    return join(this.#roots[0] as string, OUTSIDE, name === '.' ? 'home' : name);
  }
}

/** The saved record, with the location that it will have. */
export function recordAtDestination(
  context: Needs<'roots'>,
  { saved, destination }: PlacedFolder,
): FoundRecord {
  const record = withoutFields(saved.record ?? {}, 'link', 'root', 'worktreeOf', 'error');
  return { ...record, path: destination, ...placeFields(context, destination) };
}
