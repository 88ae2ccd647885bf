// Just enough of gitformat-index(5) to change the numbers of an index's entries.

import { createHash } from 'node:crypto';
import { type BigIntStats, lstatSync } from 'node:fs';
import { encodeFileName } from '../files/raw-names.js';

/** Where an entry has each of its 32-bit numbers. */
const AT = {
  ctime: 0,
  ctimeNs: 4,
  mtime: 8,
  mtimeNs: 12,
  dev: 16,
  ino: 20,
  mode: 24,
  uid: 28,
  gid: 32,
  size: 36,
};
const OID_AT = 40;
const EXTENDED = 0x4000;
const BILLION = 1_000_000_000n;
/** Caches that hold for one place only, and the tables of offsets that their loss would make wrong. */
const DROPPED = /^(?:UNTR|FSMN|EOIE|IEOT)$/;

export type Field = keyof typeof AT;
export type Numbers = Record<Exclude<Field, 'mode'>, number>;

export interface StoredEntry {
  at: number;
  /** Empty for one that a split index replaces. */
  name: Buffer;
  /** Its stage and marks, such as assume-unchanged. */
  flags: number;
}

/** What an index would remember of a file. */
export function statDataOf(file: string): Numbers | undefined {
  let stat: BigIntStats;
  try {
    stat = lstatSync(encodeFileName(file), { bigint: true });
  } catch {
    return undefined;
  }
  const low = (number: bigint): number => Number(BigInt.asUintN(32, number));
  return {
    ctime: low(stat.ctimeNs / BILLION),
    ctimeNs: low(stat.ctimeNs % BILLION),
    mtime: low(stat.mtimeNs / BILLION),
    mtimeNs: low(stat.mtimeNs % BILLION),
    dev: low(stat.dev),
    ino: low(stat.ino),
    uid: low(stat.uid),
    gid: low(stat.gid),
    size: low(stat.size),
  };
}

export class EditableIndex {
  readonly version: number;
  readonly entries: StoredEntry[] = [];
  /** Each with its signature and length in front. */
  readonly extensions: Buffer[] = [];
  readonly oidBytes: number;
  readonly #bytes: Buffer;

  /** Undefined for a version that is not known. The bytes become its own. */
  static parse(bytes: Buffer, algorithm: string): EditableIndex | undefined {
    return [2, 3, 4].includes(bytes.readUInt32BE(4)) ? new EditableIndex(bytes, algorithm) : undefined;
  }

  private constructor(
    bytes: Buffer,
    readonly algorithm: string,
  ) {
    this.version = bytes.readUInt32BE(4);
    this.oidBytes = algorithm === 'sha1' ? 20 : 32;
    let at = 12;
    for (let left = bytes.readUInt32BE(8); left > 0; left--) at = this.#readEntry(bytes, at);
    this.#bytes = bytes.subarray(0, at);
    for (let end = at; at < bytes.length - this.oidBytes; at = end) {
      end = at + 8 + bytes.readUInt32BE(at + 4);
      if (!DROPPED.test(bytes.toString('latin1', at, at + 4))) this.extensions.push(bytes.subarray(at, end));
    }
  }

  get({ at }: StoredEntry, field: Field): number {
    return this.#bytes.readUInt32BE(at + AT[field]);
  }

  set({ at }: StoredEntry, numbers: Partial<Numbers>): void {
    for (const [field, number] of Object.entries(numbers))
      this.#bytes.writeUInt32BE(number, at + AT[field as Field]);
  }

  oidOf({ at }: StoredEntry): Buffer {
    return this.#bytes.subarray(at + OID_AT, at + OID_AT + this.oidBytes);
  }

  toBuffer(): Buffer {
    const body = Buffer.concat([this.#bytes, ...this.extensions]);
    return Buffer.concat([body, createHash(this.algorithm).update(body).digest()]);
  }

  /** Gives the offset of the next. */
  #readEntry(bytes: Buffer, at: number): number {
    const flags = bytes.readUInt16BE(at + OID_AT + this.oidBytes) & 0xf000;
    let start = at + OID_AT + this.oidBytes + (flags & EXTENDED ? 4 : 2);
    if (this.version < 4) {
      const end = bytes.indexOf(0, start);
      this.entries.push({ at, flags, name: bytes.subarray(start, end) });
      return at + ((end - at + 8) & ~7);
    }
    // The name is that of the entry before, less so many bytes, and then its own ending.
    let dropped = -1;
    for (let byte = 0x80; byte & 0x80; start++) {
      byte = bytes.readUInt8(start);
      dropped = (dropped + 1) * 0x80 + (byte & 0x7f);
    }
    const [before = Buffer.of(), end] = [this.entries.at(-1)?.name, bytes.indexOf(0, start)];
    const name = Buffer.concat([before.subarray(0, before.length - dropped), bytes.subarray(start, end)]);
    this.entries.push({ at, flags, name });
    return end + 1;
  }
}
