// The listing of one folder in a work tree. The comparison with the index ticks off each tracked name in it, and
// the names that are left over may be untracked.
import { type Dirent, readdirSync } from 'node:fs';
import { NeedsGit } from '../disk/needs-git.js';

export function listingOf(path: string): Dirent[] {
  return readdirSync(path, { withFileTypes: true });
}

export class Folder {
  /** Relative to the top of the work tree. It is empty for the top, and ends in a slash otherwise. */
  readonly path: string;
  readonly parent: Folder | undefined;
  readonly #listing: readonly Dirent[];
  /** The listing mostly has the same order as the index. While it does, a count tells which names are ticked off. */
  #tickedInOrder = 0;
  /** Made when a name first comes out of order: the entries that are not ticked off yet. */
  #remaining: Map<string, Dirent> | undefined;

  constructor(path: string, listing: readonly Dirent[], parent?: Folder) {
    this.path = path;
    this.parent = parent;
    this.#listing = listing;
  }

  has(name: string): boolean {
    return this.#listing.some((entry) => entry.name === name);
  }

  /** Notes that a name is tracked. Returns its entry, or undefined if the listing does not have it. */
  tickOff(name: string): Dirent | undefined {
    if (!this.#remaining) {
      const next = this.#listing[this.#tickedInOrder];
      if (next?.name === name) {
        this.#tickedInOrder++;
        return next;
      }
      this.#remaining = this.#remainingByName();
    }
    const entry = this.#remaining.get(name);
    this.#remaining.delete(name);
    return entry;
  }

  /** A quick test for the usual folder, in which every name is tracked. */
  get isTickedOffInOrder(): boolean {
    return this.#tickedInOrder === this.#listing.length;
  }

  remainingNames(): string[] {
    if (this.#remaining) return [...this.#remaining.keys()];
    return this.#listing.slice(this.#tickedInOrder).map(({ name }) => name);
  }

  #remainingByName(): Map<string, Dirent> {
    const remaining = new Map<string, Dirent>();
    for (let index = this.#tickedInOrder; index < this.#listing.length; index++) {
      const entry = this.#listing[index] as Dirent;
      remaining.set(entry.name, entry);
    }
    // Two names can read the same only if Node has replaced bytes that are not UTF-8.
    if (this.#tickedInOrder + remaining.size < this.#listing.length)
      throw new NeedsGit('a file name is not UTF-8');
    return remaining;
  }
}
