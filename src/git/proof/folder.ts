import { Unproved } from '../disk/unproved.js';
import { LISTED_AS_FOLDER, type Listing } from './system-calls.js';

/** A folder of a work tree, from whose listing the tracked names are taken. */
export class Folder {
  /** Empty, or ends in a slash. */
  readonly path: string;
  readonly parent: Folder | undefined;
  readonly #listing: Listing;
  /** Names mostly come in the order of the index, and then a count tells which are taken. */
  #taken = 0;
  #left: Map<string, number> | undefined;

  constructor(path: string, listing: Listing, parent?: Folder) {
    this.path = path;
    this.parent = parent;
    this.#listing = listing;
  }

  has(name: string): boolean {
    return this.#listing[0].includes(name);
  }

  /** The name's place in the listing, or undefined. */
  take(name: string): number | undefined {
    if (!this.#left) {
      const names = this.#listing[0];
      if (names[this.#taken] === name) return this.#taken++;
      this.#left = new Map();
      for (let place = this.#taken; place < names.length; place++)
        this.#left.set(names[place] as string, place);
      if (this.#taken + this.#left.size < names.length) throw new Unproved('a file name is not UTF-8');
    }
    const place = this.#left.get(name);
    this.#left.delete(name);
    return place;
  }

  isSurelyFolder(place: number): boolean {
    return this.#listing[1][place] === LISTED_AS_FOLDER;
  }

  get isUsedUp(): boolean {
    return this.#taken === this.#listing[0].length;
  }

  untaken(): string[] {
    return this.#left ? [...this.#left.keys()] : this.#listing[0].slice(this.#taken);
  }
}
