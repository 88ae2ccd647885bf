// A pack and its index, as gitformat-pack(5) describes them.
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { LARGEST_OBJECT, readOffset } from './encodings.js';
import { inflate } from './inflate.js';
import { PagedFile, pages, SHORT_PART } from './paged-file.js';
import { FANOUT_BYTES, HASH_BYTES, SortedIds } from './sorted-ids.js';

const INDEX_SIGNATURE = 0xff744f63 | 0;
const FANOUT_AT = 8;
const IDS_AT = FANOUT_AT + FANOUT_BYTES;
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
  readonly #ids: SortedIds;
  /** Git's own check: a pack ends in its checksum, which the index has before its own. */
  readonly #assertWhole = once(() => {
    const last = ({ size }: PagedFile, back: number): number => Math.max(0, size - back * HASH_BYTES);
    const checksum = this.#data.copy(last(this.#data, 1), HASH_BYTES);
    if (!checksum.equals(this.#index.copy(last(this.#index, 2), HASH_BYTES)))
      throw new NeedsGit('a pack does not match its index');
  });

  constructor(path: string) {
    const index = new PagedFile(path);
    if (index.int32At(0) !== INDEX_SIGNATURE || index.int32At(4) !== 2)
      throw new NeedsGit('a pack is of another version');
    this.#index = index;
    this.#data = new PagedFile(`${path.slice(0, -'idx'.length)}pack`);
    this.#ids = new SortedIds(index, FANOUT_AT, IDS_AT);
  }

  offsetOf(oid: string): number | undefined {
    const place = this.#ids.placeOf(oid);
    if (place === undefined) return undefined;
    this.#assertWhole();
    // The ids are followed by their checksums, and those by the offsets.
    const offset = this.#index.int32At(IDS_AT + this.#ids.count * (HASH_BYTES + 4) + place * 4);
    if (offset < FIRST_ENTRY_AT) throw new NeedsGit('a pack is damaged, or over 2 GiB');
    return offset;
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
    if (type === 0 || !(size <= LARGEST_OBJECT)) throw new NeedsGit('an object is damaged or very large');
    const wanted = base === undefined ? Math.min(size, most) : size;
    // Deflating adds no more than this, with its tables.
    const stored = wanted + (wanted >> 2) + 400;
    const content =
      at + stored <= start + SHORT_PART
        ? inflate(pages, wanted, at, stored)
        : inflate(this.#data.copy(offset + at - start, stored), wanted);
    if (content.length !== wanted) throw new NeedsGit('an object is damaged');
    return { type, content, base };
  }
}
