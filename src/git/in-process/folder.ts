import { type Dirent, readdirSync } from 'node:fs';
import { NeedsGit } from '../disk/needs-git.js';

export const listingOf = (path: string): Dirent[] => readdirSync(path, { withFileTypes: true });

/** A folder of a work tree, from whose listing the tracked names are taken. */
export class Folder {
  /** Empty, or ends in a slash. */
  readonly path: string;
  readonly parent: Folder | undefined;
  readonly #listing: readonly Dirent[];
  /** Names mostly come in the order of the index, and then a count tells which are taken. */
  #taken = 0;
  #left: Map<string, number> | undefined;

  constructor(path: string, listing: readonly Dirent[], parent?: Folder) {
    this.path = path;
    this.parent = parent;
    this.#listing = listing;
  }

  has(name: string): boolean {
    return this.#listing.some((entry) => entry.name === name);
  }

  /** The name's place in the listing, or undefined. */
  take(name: string): number | undefined {
    if (!this.#left) {
      const entries = this.#listing;
      if (entries[this.#taken]?.name === name) return this.#taken++;
      this.#left = new Map();
      for (let place = this.#taken; place < entries.length; place++)
        this.#left.set((entries[place] as Dirent).name, place);
      if (this.#taken + this.#left.size < entries.length) throw new NeedsGit('a file name is not UTF-8');
    }
    const place = this.#left.get(name);
    this.#left.delete(name);
    return place;
  }

  isSurelyFolder(place: number): boolean {
    return this.#listing[place]?.isDirectory() ?? false;
  }

  get isUsedUp(): boolean {
    return this.#taken === this.#listing.length;
  }

  untaken(): string[] {
    return this.#left ? [...this.#left.keys()] : this.#listing.slice(this.#taken).map(({ name }) => name);
  }
}
