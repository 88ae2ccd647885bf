// Edits the stat data in a git index file (see gitformat-index(5)).
//
// An index remembers each file's inode and times, by which git knows a file as unchanged without reading it. A restored
// file has another inode. So save blanks the stat data that still match, and restore fills in the new values. Git then
// sees the same files as changed that it saw before.

import { createHash } from 'node:crypto';
import { type BigIntStats, lstatSync } from 'node:fs';
import { encodeFileName } from '../files/raw-names.js';

/** Where each 32-bit number lies in an entry. */
const FIELD_OFFSETS = {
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
const OID_OFFSET = 40;
const FILE_HEADER_BYTES = 12;
export const EXTENSION_HEADER_BYTES = 8;
/** The other bits of an entry's flags hold the length of its name. */
const FLAG_BITS = 0xf000;
const HAS_EXTENDED_FLAGS = 0x4000;
const KNOWN_VERSIONS = [2, 3, 4];
const NANOSECONDS = 1_000_000_000n;
/** Caches that are valid for one folder only, and the tables of offsets that would be wrong without those. */
const DROPPED_EXTENSIONS = ['UNTR', 'FSMN', 'EOIE', 'IEOT'];

export type Field = keyof typeof FIELD_OFFSETS;
export type StatData = Record<Exclude<Field, 'mode'>, number>;

export interface EditableEntry {
  /** Where it starts in the file. */
  offset: number;
  /** Empty for an entry of a split index that replaces one in the shared index. */
  name: Buffer;
  /** Its stage, and marks such as assume-unchanged. */
  flags: number;
}

/** What an index would remember of a file. Undefined if there is no such file. */
export function statDataOf(file: string): StatData | undefined {
  let stat: BigIntStats;
  try {
    stat = lstatSync(encodeFileName(file), { bigint: true });
  } catch {
    return undefined;
  }
  const low32 = (number: bigint): number => Number(BigInt.asUintN(32, number));
  return {
    ctime: low32(stat.ctimeNs / NANOSECONDS),
    ctimeNs: low32(stat.ctimeNs % NANOSECONDS),
    mtime: low32(stat.mtimeNs / NANOSECONDS),
    mtimeNs: low32(stat.mtimeNs % NANOSECONDS),
    dev: low32(stat.dev),
    ino: low32(stat.ino),
    uid: low32(stat.uid),
    gid: low32(stat.gid),
    size: low32(stat.size),
  };
}

export const oidBytesOf = (algorithm: string): number => (algorithm === 'sha1' ? 20 : 32);

export class EditableIndex {
  readonly version: number;
  readonly entries: EditableEntry[] = [];
  /** Each has its signature and length in front. */
  readonly extensions: Buffer[] = [];
  readonly oidBytes: number;
  /** The file's header and entries. */
  readonly #bytes: Buffer;

  /** Undefined for an unknown version. The index is edited in `bytes`, not in a copy. */
  static parse(bytes: Buffer, algorithm: string): EditableIndex | undefined {
    return KNOWN_VERSIONS.includes(bytes.readUInt32BE(4)) ? new EditableIndex(bytes, algorithm) : undefined;
  }

  private constructor(
    bytes: Buffer,
    readonly algorithm: string,
  ) {
    this.version = bytes.readUInt32BE(4);
    this.oidBytes = oidBytesOf(algorithm);
    const entryCount = bytes.readUInt32BE(8);
    let offset = FILE_HEADER_BYTES;
    while (this.entries.length < entryCount) offset = this.#readEntry(bytes, offset);
    this.#bytes = bytes.subarray(0, offset);

    const checksumOffset = bytes.length - this.oidBytes;
    while (offset < checksumOffset) {
      const signature = bytes.toString('latin1', offset, offset + 4);
      const end = offset + EXTENSION_HEADER_BYTES + bytes.readUInt32BE(offset + 4);
      if (!DROPPED_EXTENSIONS.includes(signature)) this.extensions.push(bytes.subarray(offset, end));
      offset = end;
    }
  }

  get({ offset }: EditableEntry, field: Field): number {
    return this.#bytes.readUInt32BE(offset + FIELD_OFFSETS[field]);
  }

  set({ offset }: EditableEntry, values: Partial<StatData>): void {
    for (const [field, value] of Object.entries(values))
      this.#bytes.writeUInt32BE(value, offset + FIELD_OFFSETS[field as Field]);
  }

  oidOf({ offset }: EditableEntry): Buffer {
    return this.#bytes.subarray(offset + OID_OFFSET, offset + OID_OFFSET + this.oidBytes);
  }

  toBuffer(): Buffer {
    const body = Buffer.concat([this.#bytes, ...this.extensions]);
    return Buffer.concat([body, createHash(this.algorithm).update(body).digest()]);
  }

  /** Returns the offset of the next entry. */
  #readEntry(bytes: Buffer, offset: number): number {
    const flagsOffset = offset + OID_OFFSET + this.oidBytes;
    const flags = bytes.readUInt16BE(flagsOffset) & FLAG_BITS;
    const nameOffset = flagsOffset + (flags & HAS_EXTENDED_FLAGS ? 4 : 2);
    if (this.version < 4) {
      const nameEnd = endOfName(bytes, nameOffset);
      this.entries.push({ offset, flags, name: bytes.subarray(nameOffset, nameEnd) });
      // One to eight NULs pad the entry to a multiple of eight bytes.
      return offset + ((nameEnd - offset + 8) & ~7);
    }

    // Version 4 stores how many bytes to cut from the end of the previous name, and then what to append.
    const cut = readVarint(bytes, nameOffset);
    const nameEnd = endOfName(bytes, cut.end);
    const previous = this.entries.at(-1)?.name ?? Buffer.of();
    const prefix = previous.subarray(0, previous.length - cut.value);
    this.entries.push({ offset, flags, name: Buffer.concat([prefix, bytes.subarray(cut.end, nameEnd)]) });
    return nameEnd + 1;
  }
}

function endOfName(bytes: Buffer, start: number): number {
  const end = bytes.indexOf(0, start);
  if (end < 0) throw new Error('its index file is cut short');
  return end;
}

/** Reads git's variable-width integer: seven bits a byte, with the high bit set on all bytes but the last. */
function readVarint(bytes: Buffer, start: number): { value: number; end: number } {
  let value = -1;
  let end = start;
  let hasMore = true;
  while (hasMore) {
    const byte = bytes.readUInt8(end);
    value = (value + 1) * 0x80 + (byte & 0x7f);
    hasMore = byte >= 0x80;
    end++;
  }
  return { value, end };
}
