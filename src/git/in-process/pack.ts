// Reads single entries of a pack, with the help of its index. gitformat-pack(5) describes both files.
//
// An index of version 2 has a header, a fanout, the sorted object ids, a CRC for each, the offset of each in the
// pack, and at its end the pack's checksum and its own.
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { LARGEST_OBJECT, readVarint } from './encodings.js';
import { inflate } from './inflate.js';
import { CONTIGUOUS_BYTES, PagedFile, pageBuffer } from './paged-file.js';
import { FANOUT_BYTES, SortedIds } from './sorted-ids.js';

const INDEX_SIGNATURE = 0xff744f63 | 0;
const INDEX_VERSION = 2;
const FANOUT_AT = 8;
const IDS_AT = FANOUT_AT + FANOUT_BYTES;
const CRC_BYTES = 4;
const OFFSET_BYTES = 4;
const PACK_HEADER_BYTES = 12;

/** The types of entries by their numbers, without the two kinds of delta. */
const TYPE_NAMES = ['', 'commit', 'tree', 'blob', 'tag'];
const OFFSET_DELTA = 6;
const REF_DELTA = 7;

export interface GitObject {
  type: string;
  content: Buffer;
}

/** A whole object, or a delta, which has an empty `type`. */
export interface PackEntry extends GitObject {
  /** Only for a delta: the offset of its base in this pack, or the id of its base. */
  base: number | string | undefined;
}

export class Pack {
  /** Objects that further deltas are likely to build on, by offset. `ObjectStore` fills it. */
  readonly deltaBases = new Map<number, GitObject>();
  readonly #index: PagedFile;
  readonly #data: PagedFile;
  readonly #ids: SortedIds;
  readonly #hashBytes: number;

  /** Git makes the same check, which finds a pack or an index that was cut short. */
  readonly #assertChecksumsMatch = once(() => {
    const hashBytes = this.#hashBytes;
    const inPack = this.#data.copy(Math.max(0, this.#data.size - hashBytes), hashBytes);
    const inIndex = this.#index.copy(Math.max(0, this.#index.size - 2 * hashBytes), hashBytes);
    if (!inPack.equals(inIndex)) throw new NeedsGit('a pack does not match its index');
  });

  constructor(indexPath: string, hashBytes: number) {
    const index = new PagedFile(indexPath);
    if (index.int32At(0) !== INDEX_SIGNATURE || index.int32At(4) !== INDEX_VERSION)
      throw new NeedsGit('a pack is of another version');
    this.#index = index;
    this.#data = new PagedFile(`${indexPath.slice(0, -'idx'.length)}pack`);
    this.#ids = new SortedIds(index, { fanoutAt: FANOUT_AT, idsAt: IDS_AT, hashBytes });
    this.#hashBytes = hashBytes;
  }

  /** Undefined if the object is not in this pack. */
  offsetOf(oid: string): number | undefined {
    const index = this.#ids.indexOf(oid);
    if (index === undefined) return undefined;
    this.#assertChecksumsMatch();
    const offsetsAt = IDS_AT + this.#ids.count * (this.#hashBytes + CRC_BYTES);
    const offset = this.#index.int32At(offsetsAt + index * OFFSET_BYTES);
    // A negative number points into a further table of large offsets.
    if (offset < PACK_HEADER_BYTES) throw new NeedsGit('a pack is damaged, or over 2 GiB');
    return offset;
  }

  /** Of a whole object, only the first `mostBytes` are inflated. A delta is always inflated in full. */
  entryAt(offset: number, mostBytes: number): PackEntry {
    const start = this.#data.locate(offset);
    let at = start;

    // The first byte has the type and four bits of the size. While its high bit is set, seven more bits follow.
    let byte = pageBuffer[at++] ?? 0;
    const type = (byte >> 4) & 0b111;
    let size = byte & 0b1111;
    for (let scale = 16; byte & 0x80; scale *= 128) {
      byte = pageBuffer[at++] ?? 0;
      size += (byte & 0x7f) * scale;
    }
    // A damaged size may be NaN.
    const isSizeAllowed = size <= LARGEST_OBJECT;
    if (type === 0 || !isSizeAllowed) throw new NeedsGit('an object is damaged or very large');

    let base: PackEntry['base'];
    if (type === REF_DELTA) {
      base = pageBuffer.toString('hex', at, at + this.#hashBytes);
      at += this.#hashBytes;
    } else if (type === OFFSET_DELTA) {
      const distance = readVarint(pageBuffer, at);
      base = offset - distance.value;
      at = distance.end;
    }

    const wanted = base === undefined ? Math.min(size, mostBytes) : size;
    // A pack does not say how long the deflated data is. This is an upper bound, with room for zlib's tables.
    const deflatedBytes = wanted + (wanted >> 2) + 400;
    const isInPage = at + deflatedBytes <= start + CONTIGUOUS_BYTES;
    const content = isInPage
      ? inflate(pageBuffer, wanted, at, deflatedBytes)
      : inflate(this.#data.copy(offset + at - start, deflatedBytes), wanted);
    if (content.length !== wanted) throw new NeedsGit('an object is damaged');
    return { type: TYPE_NAMES[type] ?? '', content, base };
  }
}
