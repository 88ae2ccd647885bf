// Reads the records in one block of a reftable. Git's Documentation/technical/reftable.adoc has the format.
//
// A block is a 4-byte header, records in the order of their keys, and a list of "restart points". A record
// stores only the part of its key that differs from the key before it, except at a restart point, where it has
// the whole key. Git uses those points for a binary search, while we read each block from its start.
//
// A ref block has no checksum. So we check all that makes the two ways of reading agree: the keys ascend, each
// restart point is the start of a record with a whole key, and the records fill the block exactly.
import { NeedsGit } from './needs-git.js';
import type { ReflogEntry } from './refs.js';

export const BLOCK_HEADER_BYTES = 4;
const RESTART_POINT_BYTES = 3;
const RESTART_COUNT_BYTES = 2;
const NO_RESTART = -1;
const TIME_ZONE_BYTES = 2;
/** The key of a log record is the ref's name, a NUL, and 8 bytes that make newer entries sort first. */
const LOG_KEY_SUFFIX_BYTES = 9;

// The types of records. A log record is either a `DELETION` or a `LOG_ENTRY`.
const DELETION = 0;
const OBJECT_REF = 1;
const ANNOTATED_TAG = 2;
const SYMBOLIC_REF = 3;
const LOG_ENTRY = 1;

export function damagedTable(): NeedsGit {
  return new NeedsGit('a reftable is damaged');
}

/** Keys have one character for each byte, so that comparing them as strings gives git's order. */
export function toKey(name: string): string {
  return /[^ -~]/.test(name) ? Buffer.from(name).toString('latin1') : name;
}

export function fromKey(key: string): string {
  return /[^ -~]/.test(key) ? Buffer.from(key, 'latin1').toString() : key;
}

export interface Block {
  /** From the block's start, which for the first block is the start of the file. A log block is inflated. */
  bytes: Buffer;
  firstRecordAt: number;
  /** The last key of the block before this one, or an empty string. */
  previousKey: string;
}

/** A cursor that moves through a block. */
class RecordReader {
  key: string;
  type = DELETION;
  /** True if the current record is at a restart point. */
  isRestart = false;
  position: number;
  readonly #bytes: Buffer;
  /** The same bytes as a string. Slicing this is several times as fast as decoding each key. */
  readonly #text: string;
  readonly #recordsEnd: number;
  readonly #restartsEnd: number;
  /** Where the list of restart points has the next one, and the position that it names. */
  #nextRestartAt: number;
  #restartPosition: number;

  constructor({ bytes, firstRecordAt, previousKey }: Block) {
    this.#restartsEnd = bytes.length - RESTART_COUNT_BYTES;
    if (this.#restartsEnd <= firstRecordAt) throw damagedTable();
    this.#recordsEnd = this.#restartsEnd - bytes.readUInt16BE(this.#restartsEnd) * RESTART_POINT_BYTES;
    if (this.#recordsEnd <= firstRecordAt || this.#recordsEnd === this.#restartsEnd) throw damagedTable();
    if (bytes.readUIntBE(this.#recordsEnd, RESTART_POINT_BYTES) !== firstRecordAt) throw damagedTable();

    this.#nextRestartAt = this.#recordsEnd;
    this.#restartPosition = firstRecordAt;
    this.#bytes = bytes;
    this.#text = bytes.toString('latin1');
    this.key = previousKey;
    this.position = firstRecordAt;
  }

  /** Reads the `key` and `type` of the next record, and stops before its value. False at the end of the block. */
  nextRecord(): boolean {
    if (this.position === this.#recordsEnd) {
      if (this.#restartPosition !== NO_RESTART) throw damagedTable();
      return false;
    }
    this.isRestart = this.position === this.#restartPosition;
    if (this.isRestart) this.#passRestart();

    const sharedLength = this.readVarint();
    if (sharedLength > (this.isRestart ? 0 : this.key.length)) throw damagedTable();
    const lengthAndType = this.readVarint();
    const suffixAt = this.skip(Math.floor(lengthAndType / 8));
    const key = this.key.slice(0, sharedLength) + this.#text.slice(suffixAt, this.position);
    if (key <= this.key) throw damagedTable();
    this.key = key;
    this.type = lengthAndType % 8;
    return true;
  }

  #passRestart(): void {
    this.#nextRestartAt += RESTART_POINT_BYTES;
    const hasMore = this.#nextRestartAt < this.#restartsEnd;
    this.#restartPosition = hasMore
      ? this.#bytes.readUIntBE(this.#nextRestartAt, RESTART_POINT_BYTES)
      : NO_RESTART;
  }

  /** Moves over some bytes, and returns where they start. */
  skip(length: number): number {
    const start = this.position;
    this.position += length;
    if (this.position > this.#recordsEnd) throw damagedTable();
    return start;
  }

  /** A number with 7 bits to a byte, in which the high bit says that another byte follows. */
  readVarint(): number {
    let byte = this.#bytes[this.skip(1)] as number;
    let value = byte & 0x7f;
    while (byte & 0x80) {
      byte = this.#bytes[this.skip(1)] as number;
      value = (value + 1) * 0x80 + (byte & 0x7f);
      if (value > Number.MAX_SAFE_INTEGER) throw damagedTable();
    }
    return value;
  }

  /** A length, and then that many bytes of UTF-8. */
  readString(): string {
    const start = this.skip(this.readVarint());
    return this.#bytes.toString('utf8', start, this.position);
  }
}

/** What the header of a table says about its records. */
export interface TableInfo {
  hashBytes: number;
  minUpdateIndex: number;
  maxUpdateIndex: number;
}

export interface RefRecord {
  /** The ref's name, as `toKey` gives it. */
  key: string;
  /** The number of the transaction that last wrote the ref. A stack counts them from 1. */
  updateIndex: number;
  /** A deletion hides the ref in all older tables. */
  isDeletion: boolean;
  /** Only a symbolic ref has a target. */
  target: string | undefined;
  /** The ids stay in the block until they are needed, because most never are. See `oidOf`. */
  block: Buffer;
  oidAt: number;
  /** For an annotated tag, where the id of the tagged object is. For other refs, the same as `oidAt`. */
  peeledAt: number;
}

/**
 * Yields the records in runs, from one restart point to the next. A scan needs only the first runs. A run is
 * handed out only once the next has started where it should and with a higher key, which shows most damage.
 * So the last run is returned instead, to be passed as `heldBack` with the next block.
 */
export function* readRefBlock(
  block: Block,
  table: TableInfo,
  heldBack: RefRecord[],
): Generator<RefRecord[], RefRecord[]> {
  const reader = new RecordReader(block);
  let records = heldBack;
  while (reader.nextRecord()) {
    if (reader.isRestart && records.length > 0) {
      yield records;
      records = [];
    }
    const { key, type } = reader;
    const updateIndex = table.minUpdateIndex + reader.readVarint();
    if (updateIndex > table.maxUpdateIndex || type > SYMBOLIC_REF) throw damagedTable();

    const hasOid = type === OBJECT_REF || type === ANNOTATED_TAG;
    const oidAt = reader.skip(hasOid ? table.hashBytes : 0);
    const peeledAt = type === ANNOTATED_TAG ? reader.skip(table.hashBytes) : oidAt;
    const target = type === SYMBOLIC_REF ? reader.readString() : undefined;
    const isDeletion = type === DELETION;
    records.push({ key, updateIndex, isDeletion, target, block: block.bytes, oidAt, peeledAt });
  }
  return records;
}

const isNullOid = (oid: string): boolean => /^0+$/.test(oid);

/** The id in the record of a ref that is neither symbolic nor deleted. */
export function oidOf(record: RefRecord, hashBytes: number, { peels }: { peels: boolean }): string {
  const start = peels ? record.peeledAt : record.oidAt;
  const oid = record.block.toString('hex', start, start + hashBytes);
  if (isNullOid(oid)) throw damagedTable();
  return oid;
}

export interface LogRecord {
  key: string;
  /** Undefined where the record deletes an entry of an older table, or only marks that the reflog exists. */
  entry: ReflogEntry | undefined;
}

export function readLogBlock(block: Block, { hashBytes }: TableInfo): LogRecord[] {
  const reader = new RecordReader(block);
  const records: LogRecord[] = [];
  const readOid = (): string => {
    const start = reader.skip(hashBytes);
    return block.bytes.toString('hex', start, start + hashBytes);
  };

  while (reader.nextRecord()) {
    const { key, type } = reader;
    if (type > LOG_ENTRY || key.at(-LOG_KEY_SUFFIX_BYTES) !== '\0') throw damagedTable();
    if (type === DELETION) {
      records.push({ key, entry: undefined });
      continue;
    }
    const oldOid = readOid();
    const oid = readOid();
    const nameLength = reader.readVarint();
    reader.skip(nameLength);
    const email = reader.readString();
    reader.readVarint(); // The time.
    reader.skip(TIME_ZONE_BYTES);
    const message = reader.readString().replace(/\n$/, '');
    const isMarker = isNullOid(oid) && isNullOid(oldOid);
    records.push({ key, entry: isMarker ? undefined : { oid, email, message } });
  }
  return records;
}

/** The number of the transaction that wrote this record. The key ends in it, with all bits inverted. */
export function updateIndexOf({ key }: LogRecord): number {
  const inverted = Buffer.from(key.slice(-8), 'latin1').readBigUInt64BE();
  return Number(BigInt.asUintN(64, ~inverted));
}
