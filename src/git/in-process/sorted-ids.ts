// Finds an object id in a pack index or a commit graph. Both files have a sorted list of ids, and before it a
// "fanout": 256 numbers, of which number N counts the ids whose first byte is N or less.
import type { PagedFile } from './paged-file.js';

export const FANOUT_BYTES = 256 * 4;

interface IdListLayout {
  fanoutAt: number;
  idsAt: number;
  hashBytes: number;
}

export class SortedIds {
  readonly count: number;
  readonly #file: PagedFile;
  readonly #layout: IdListLayout;

  constructor(file: PagedFile, layout: IdListLayout) {
    this.#file = file;
    this.#layout = layout;
    this.count = file.int32At(layout.fanoutAt + FANOUT_BYTES - 4);
  }

  at(index: number): string {
    const { idsAt, hashBytes } = this.#layout;
    return this.#file.hexAt(idsAt + index * hashBytes, hashBytes);
  }

  /** A binary search that compares only the first four bytes, as one number, which allocates nothing. */
  indexOf(oid: string): number | undefined {
    const file = this.#file;
    const { fanoutAt, idsAt, hashBytes } = this.#layout;
    const prefix = Number.parseInt(oid.slice(0, 8), 16) | 0;
    const firstByte = prefix >>> 24;
    const end = file.int32At(fanoutAt + firstByte * 4);

    let low = firstByte === 0 ? 0 : file.int32At(fanoutAt + (firstByte - 1) * 4);
    let high = end;
    while (low < high) {
      const middle = (low + high) >>> 1;
      // The numbers are signed, but all in this range have the same first byte, and so the same sign.
      if (file.int32At(idsAt + middle * hashBytes) < prefix) low = middle + 1;
      else high = middle;
    }
    for (let index = low; index < end && file.int32At(idsAt + index * hashBytes) === prefix; index++) {
      if (this.at(index) === oid) return index;
    }
    return undefined;
  }
}
