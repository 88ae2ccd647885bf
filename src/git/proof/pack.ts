// A pack and its index, as gitformat-pack(5) describes them.
import { Unproved } from '../disk/unproved.js';
import { LARGEST_OBJECT, readOffset } from './encodings.js';
import { inflate } from './inflate.js';
import { PagedFile, pages, SHORT_PART } from './paged-file.js';

const INDEX_SIGNATURE = 0xff744f63 | 0;
const FANOUT_AT = 8;
const NAMES_AT = FANOUT_AT + 256 * 4;
const HASH_BYTES = 20;
const FIRST_ENTRY_AT = 12;
const OFFSET_DELTA = 6;
const REF_DELTA = 7;

export interface GitObject {
  type: string;
  content: Buffer;
}

export interface PackEntry {
  type: number;
  content: Buffer;
  /** For a delta: its base's offset in this pack, or its id. */
  base: number | string | undefined;
}

export class Pack {
  /** By offset, objects that deltas may build on. */
  readonly unpacked = new Map<number, GitObject>();
  readonly #index: PagedFile;
  readonly #data: PagedFile;
  readonly #offsetsAt: number;

  constructor(path: string) {
    const index = new PagedFile(path);
    if (index.int32At(0) !== INDEX_SIGNATURE || index.int32At(4) !== 2)
      throw new Unproved('a pack is of another version');
    this.#index = index;
    this.#data = new PagedFile(`${path.slice(0, -'idx'.length)}pack`);
    this.#offsetsAt = NAMES_AT + index.int32At(NAMES_AT - 4) * (HASH_BYTES + 4);
  }

  offsetOf(oid: string): number | undefined {
    const index = this.#index;
    // The first byte gives a range of the sorted names, and the next three a place in it.
    const start = Number.parseInt(oid.slice(0, 8), 16);
    const byte = start >>> 24;
    const rest = start & 0xffffff;
    const end = index.int32At(FANOUT_AT + byte * 4);
    let place = byte === 0 ? 0 : index.int32At(FANOUT_AT + byte * 4 - 4);
    for (let above = end; place < above; ) {
      const middle = (place + above) >>> 1;
      if ((index.int32At(NAMES_AT + middle * HASH_BYTES) & 0xffffff) < rest) place = middle + 1;
      else above = middle;
    }
    for (; place < end; place++) {
      const at = index.locate(NAMES_AT + place * HASH_BYTES);
      const name = pages.toString('hex', at, at + HASH_BYTES);
      if (name === oid) return this.#offsetAt(place);
      if (name > oid || pages[at] !== byte) break;
    }
    return undefined;
  }

  /** Of an object that is no delta, only the first `most` bytes are inflated. */
  entryAt(offset: number, most: number): PackEntry {
    const start = this.#data.locate(offset);
    let at = start;
    let byte = pages[at++] ?? 0;
    const type = (byte >> 4) & 7;
    let size = byte & 15;
    for (let scale = 16; byte & 128; scale *= 128) {
      byte = pages[at++] ?? 0;
      size += (byte & 127) * scale;
    }
    let base: PackEntry['base'];
    if (type === REF_DELTA) {
      base = pages.toString('hex', at, at + HASH_BYTES);
      at += HASH_BYTES;
    } else if (type === OFFSET_DELTA) {
      const [distance, end] = readOffset(pages, at);
      base = offset - distance;
      at = end;
    }
    if (type === 0 || !(size <= LARGEST_OBJECT)) throw new Unproved('an object is damaged or very large');
    const wanted = base === undefined ? Math.min(size, most) : size;
    // Deflating adds no more than this, with its tables.
    const stored = wanted + (wanted >> 2) + 400;
    const content =
      at + stored <= start + SHORT_PART
        ? inflate(pages, wanted, at, stored)
        : inflate(this.#data.copy(offset + at - start, stored), wanted);
    if (content.length !== wanted) throw new Unproved('an object is damaged');
    return { type, content, base };
  }

  #offsetAt(place: number): number {
    const offset = this.#index.int32At(this.#offsetsAt + place * 4);
    if (offset < FIRST_ENTRY_AT) throw new Unproved('a pack is damaged, or over 2 GiB');
    return offset;
  }
}
