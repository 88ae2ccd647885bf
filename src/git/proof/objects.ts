// Just enough of git's object store to read an object that is no delta, as gitformat-pack(5) describes it.
import { existsSync, readdirSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { Unproved } from '../disk/unproved.js';
import { readAt } from './read-at.js';

const PACK_INDEX_V2 = 'ff744f6300000002';
const FANOUT_AT = 8;
const NAMES_AT = FANOUT_AT + 256 * 4;
const HASH_BYTES = 20;
const PACKED_TYPES = { commit: 1, tree: 2 };

class Pack {
  readonly #start: Buffer;

  constructor(readonly index: string) {
    this.#start = Buffer.from(readAt(index, 0, 4000));
    if (this.#start.toString('hex', 0, FANOUT_AT) !== PACK_INDEX_V2)
      throw new Unproved('a pack is of another version');
  }

  offsetOf(name: Buffer): number | undefined {
    const namesUpTo = (byte: number): number =>
      byte < 0 ? 0 : this.#start.readUInt32BE(FANOUT_AT + byte * 4);
    const first = namesUpTo(name.readUInt8() - 1);
    const alike = this.#range(
      NAMES_AT + first * HASH_BYTES,
      (namesUpTo(name.readUInt8()) - first) * HASH_BYTES,
    );
    const at = alike.indexOf(name);
    if (at < 0 || at % HASH_BYTES !== 0) return undefined;
    const offsetsAt = NAMES_AT + namesUpTo(255) * (HASH_BYTES + 4);
    const offset = this.#range(offsetsAt + (first + at / HASH_BYTES) * 4, 4).readInt32BE();
    if (offset < 0) throw new Unproved('a pack is over 2 GiB');
    return offset;
  }

  #range(position: number, length: number): Buffer {
    const end = position + length;
    return end <= this.#start.length
      ? this.#start.subarray(position, end)
      : readAt(this.index, position, length);
  }
}

export class ObjectStore {
  readonly #folder: string;
  #packs: Pack[] | undefined;

  constructor(commonDir: string) {
    this.#folder = `${commonDir}/objects`;
  }

  /** A file and, for a pack, the object's offset in it. Throws where there is none. */
  locate(oid: string): [file: string, offset?: number] {
    const loose = `${this.#folder}/${oid.slice(0, 2)}/${oid.slice(2)}`;
    if (existsSync(loose)) return [loose];
    this.#packs ??= readdirSync(`${this.#folder}/pack`)
      .filter((name) => name.endsWith('.idx'))
      .map((name) => new Pack(`${this.#folder}/pack/${name}`));
    const name = Buffer.from(oid, 'hex');
    for (const pack of this.#packs) {
      const offset = pack.offsetOf(name);
      if (offset !== undefined) return [pack.index.replace(/idx$/, 'pack'), offset];
    }
    throw new Unproved(`object ${oid} is not in its own store`);
  }

  read(oid: string, type: keyof typeof PACKED_TYPES): Buffer {
    const [file, offset] = this.locate(oid);
    // An object that one read does not take in fails to inflate, and is left to git.
    const stored = readAt(file, offset ?? 0);
    const inflate = (bytes: Buffer): Buffer => inflateSync(bytes, { chunkSize: 1024 });
    if (offset === undefined) {
      const object = inflate(stored);
      if (object.toString('latin1', 0, type.length) === type) return object.subarray(object.indexOf(0) + 1);
    } else if (((stored.readUInt8() >> 4) & 7) === PACKED_TYPES[type]) {
      return inflate(stored.subarray(stored.findIndex((byte) => byte < 0x80) + 1));
    }
    throw new Unproved(`object ${oid} is a delta, or no ${type}`);
  }
}
