import { type PagedFile, pages } from './paged-file.js';

export const HASH_BYTES = 20;
export const FANOUT_BYTES = 256 * 4;

/** The sorted object ids of a pack index or a commit graph. Their fanout counts them up to each first byte. */
export class SortedIds {
  readonly count: number;

  constructor(
    private readonly file: PagedFile,
    private readonly fanoutAt: number,
    private readonly idsAt: number,
  ) {
    this.count = file.int32At(fanoutAt + FANOUT_BYTES - 4);
  }

  at(place: number): string {
    return idAt(this.file, this.idsAt + place * HASH_BYTES);
  }

  placeOf(oid: string): number | undefined {
    const { file, fanoutAt, idsAt } = this;
    const start = Number.parseInt(oid.slice(0, 8), 16) | 0;
    const byte = start >>> 24;
    const end = file.int32At(fanoutAt + byte * 4);
    let place = byte === 0 ? 0 : file.int32At(fanoutAt + byte * 4 - 4);
    // These share their first byte, and so their sign.
    for (let above = end; place < above; ) {
      const middle = (place + above) >>> 1;
      if (file.int32At(idsAt + middle * HASH_BYTES) < start) place = middle + 1;
      else above = middle;
    }
    for (; place < end && file.int32At(idsAt + place * HASH_BYTES) === start; place++)
      if (this.at(place) === oid) return place;
    return undefined;
  }
}

export function idAt(file: PagedFile, position: number): string {
  const at = file.locate(position);
  return pages.toString('hex', at, at + HASH_BYTES);
}
