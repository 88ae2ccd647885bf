// A pack and its index, as gitformat-pack(5) describes them.
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { Unproved } from '../disk/unproved.js';
import { LARGEST_OBJECT, readOffset } from './encodings.js';
import { inflate } from './inflate.js';

const INDEX_V2 = 'ff744f6300000002';
const FANOUT_AT = 8;
const NAMES_AT = FANOUT_AT + 256 * 4;
const HASH_BYTES = 20;
/** Commits lie side by side, so in a walk one read serves many. */
const [FIRST_WINDOW_BYTES, WINDOW_BYTES] = [1024, 32768];
const OFFSET_DELTA = 6;
const REF_DELTA = 7;

/** Fresh memory costs more than the read that fills it, so all packs share these. */
const names = Buffer.allocUnsafe(2 ** 16);
const window = {
  bytes: Buffer.allocUnsafe(WINDOW_BYTES),
  pack: undefined as Pack | undefined,
  from: 0,
  to: 0,
};

/** A file that is read in parts. It is open only until the current work is done, so nobody has to close it. */
class OpenFile {
  #descriptor: number | undefined;

  constructor(readonly path: string) {}

  /** Gives the number of bytes. */
  read(into: Buffer, position: number, length: number): number {
    if (this.#descriptor === undefined) {
      const descriptor = openSync(this.path, constants.O_RDONLY | constants.O_NONBLOCK);
      this.#descriptor = descriptor;
      process.nextTick(() => {
        this.#descriptor = undefined;
        closeSync(descriptor);
      });
    }
    return readSync(this.#descriptor, into, 0, length, position);
  }
}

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
  readonly #index: OpenFile;
  readonly #data: OpenFile;
  readonly #fanout = Buffer.allocUnsafe(NAMES_AT);
  #reads = 0;

  constructor(index: string) {
    this.#index = new OpenFile(index);
    this.#data = new OpenFile(index.replace(/idx$/, 'pack'));
    const isWhole = this.#index.read(this.#fanout, 0, NAMES_AT) === NAMES_AT;
    if (!isWhole || this.#fanout.toString('hex', 0, FANOUT_AT) !== INDEX_V2)
      throw new Unproved('a pack is of another version');
  }

  offsetOf(oid: string): number | undefined {
    const byte = Number.parseInt(oid.slice(0, 2), 16);
    const first = this.#namesBelow(byte);
    const length = (this.#namesBelow(byte + 1) - first) * HASH_BYTES;
    if (length > names.length) throw new Unproved('a pack is very large');
    const filled = length && this.#index.read(names, NAMES_AT + first * HASH_BYTES, length);
    const next = Number.parseInt(oid.slice(2, 6), 16);
    for (let at = 0; at < filled; at += HASH_BYTES) {
      const isNear = names[at + 1] === next >> 8 && names[at + 2] === (next & 255);
      if (!isNear || names.toString('hex', at, at + HASH_BYTES) !== oid) continue;
      const offsetsAt = NAMES_AT + this.#namesBelow(256) * (HASH_BYTES + 4);
      const offset =
        this.#index.read(names, offsetsAt + (first + at / HASH_BYTES) * 4, 4) === 4
          ? names.readInt32BE(0)
          : -1;
      if (offset < 0) throw new Unproved('a pack is over 2 GiB');
      return offset;
    }
    return undefined;
  }

  /** Of an object that is no delta, only the first `most` bytes are inflated. */
  entryAt(offset: number, most: number): PackEntry {
    const header = this.#bytes(offset, 32);
    let at = 0;
    let byte = header[at++] ?? 0;
    const type = (byte >> 4) & 7;
    let size = byte & 15;
    for (let scale = 16; byte & 128; scale *= 128) {
      byte = header[at++] ?? 0;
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
    if (type === 0 || size > LARGEST_OBJECT) throw new Unproved('an object is damaged or very large');
    const wanted = base === undefined ? Math.min(size, most) : size;
    // Deflating adds no more than this, with its tables.
    const content = inflate(this.#bytes(offset + at, wanted + (wanted >> 2) + 400), wanted);
    if (content.length !== wanted) throw new Unproved('an object is damaged');
    return { type, content, base };
  }

  #namesBelow(byte: number): number {
    return byte === 0 ? 0 : this.#fanout.readUInt32BE(FANOUT_AT + (byte - 1) * 4);
  }

  /** They hold until the next call. */
  #bytes(position: number, length: number): Buffer {
    if (length > WINDOW_BYTES) {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, this.#data.read(bytes, position, length));
    }
    if (window.pack !== this || position < window.from || position + length > window.to) {
      const isNext = this.#reads++ > 2 && position >= window.from && position < window.to + WINDOW_BYTES;
      const filled = this.#data.read(
        window.bytes,
        position,
        Math.max(length, isNext ? WINDOW_BYTES : FIRST_WINDOW_BYTES),
      );
      Object.assign(window, { pack: this, from: position, to: position + filled });
    }
    return window.bytes.subarray(
      position - window.from,
      Math.min(position + length, window.to) - window.from,
    );
  }
}
