// A pack and its index, as gitformat-pack(5) describes them.
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { Unproved } from '../disk/unproved.js';
import { inflate, LARGEST_OBJECT, readOffset } from './encodings.js';

const INDEX_V2 = 'ff744f6300000002';
const FANOUT_AT = 8;
const NAMES_AT = FANOUT_AT + 256 * 4;
const HASH_BYTES = 20;
/** Commits lie side by side, so one read serves many. */
const WINDOW_BYTES = 8192;
const OFFSET_DELTA = 6;
const REF_DELTA = 7;

/** A file that is read in parts. It is open only until the next turn of the event loop, so nobody has to close it. */
class OpenFile {
  #descriptor: number | undefined;

  constructor(readonly path: string) {}

  read(position: number, length: number): Buffer {
    if (this.#descriptor === undefined) {
      const descriptor = openSync(this.path, constants.O_RDONLY | constants.O_NONBLOCK);
      this.#descriptor = descriptor;
      process.nextTick(() => {
        this.#descriptor = undefined;
        closeSync(descriptor);
      });
    }
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#descriptor, bytes, 0, length, position));
  }
}

export interface PackEntry {
  type: number;
  content: Buffer;
  /** For a delta: its base's offset in this pack, or its id. */
  base?: number | string;
}

export class Pack {
  readonly #index: OpenFile;
  readonly #data: OpenFile;
  readonly #fanout: Buffer;
  #window: Buffer = Buffer.alloc(0);
  #windowAt = 0;

  constructor(index: string) {
    this.#index = new OpenFile(index);
    this.#data = new OpenFile(index.replace(/idx$/, 'pack'));
    this.#fanout = this.#index.read(0, NAMES_AT);
    if (this.#fanout.toString('hex', 0, FANOUT_AT) !== INDEX_V2)
      throw new Unproved('a pack is of another version');
  }

  offsetOf(name: Buffer): number | undefined {
    const namesUpTo = (byte: number): number =>
      byte < 0 ? 0 : this.#fanout.readUInt32BE(FANOUT_AT + byte * 4);
    const first = namesUpTo(name.readUInt8() - 1);
    const count = namesUpTo(name.readUInt8()) - first;
    if (count === 0) return undefined;
    const at = this.#index.read(NAMES_AT + first * HASH_BYTES, count * HASH_BYTES).indexOf(name);
    if (at < 0 || at % HASH_BYTES !== 0) return undefined;
    const offsetsAt = NAMES_AT + namesUpTo(255) * (HASH_BYTES + 4);
    const offset = this.#index.read(offsetsAt + (first + at / HASH_BYTES) * 4, 4).readInt32BE();
    if (offset < 0) throw new Unproved('a pack is over 2 GiB');
    return offset;
  }

  entryAt(offset: number): PackEntry {
    const header = this.#bytes(offset, 32);
    let at = 0;
    let byte = header.readUInt8(at++);
    const type = (byte >> 4) & 7;
    let size = byte & 15;
    for (let scale = 16; byte & 128; scale *= 128) {
      byte = header.readUInt8(at++);
      size += (byte & 127) * scale;
    }
    let base: PackEntry['base'];
    if (type === REF_DELTA) {
      base = header.toString('hex', at, at + HASH_BYTES);
      at += HASH_BYTES;
    } else if (type === OFFSET_DELTA) {
      const [distance, end] = readOffset(header, at);
      base = offset - distance;
      at = end;
    }
    if (size > LARGEST_OBJECT) throw new Unproved('an object is very large');
    // Deflating never adds more than this.
    const content = inflate(this.#bytes(offset + at, size + (size >> 3) + 64), size);
    return { type, content, base };
  }

  #bytes(position: number, length: number): Buffer {
    if (position < this.#windowAt || position + length > this.#windowAt + this.#window.length) {
      this.#window = this.#data.read(position, Math.max(length, WINDOW_BYTES));
      this.#windowAt = position;
    }
    return this.#window.subarray(position - this.#windowAt, position - this.#windowAt + length);
  }
}
