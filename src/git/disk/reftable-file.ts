// Reads one table of a reftable stack. A table never changes once it is written, and has these parts:
//
//     header | ref blocks | ref index | object blocks and index | log blocks | log index | footer
//
// Any part between the header and the footer may be missing. We use none of the indexes. A scan needs only HEAD
// and one branch, which sort near the start, and a status needs nearly all refs. So the ref blocks and the log
// blocks are each read in order, and only as far as a question needs.
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { SHA1_BYTES, SHA256_BYTES } from './format.js';
import { NeedsGit } from './needs-git.js';
import {
  BLOCK_HEADER_BYTES,
  damagedTable,
  type LogRecord,
  type RefRecord,
  readLogBlock,
  readRefBlock,
  type TableInfo,
} from './reftable-block.js';

const MAGIC = 'REFT';
/** After the magic, the header has a version byte, the block size, and the range of update indexes. */
const BLOCK_SIZE_AT = 5;
const MIN_UPDATE_INDEX_AT = 8;
const MAX_UPDATE_INDEX_AT = 16;
const HASH_NAME_AT = 24;
const HEADER_BYTES_BY_VERSION = new Map([
  [1, 24],
  [2, 28],
]);
/** Version 2 names its hash at the end of the header. Version 1 always has SHA-1. */
const HASH_BYTES_BY_NAME = new Map([
  ['sha1', SHA1_BYTES],
  ['s256', SHA256_BYTES],
]);
/** The footer is a copy of the header, five positions of 8 bytes each, and a CRC-32 of all that. */
const FOOTER_POSITIONS_BYTES = 40;
const CHECKSUM_BYTES = 4;
const LONGEST_FOOTER = 28 + FOOTER_POSITIONS_BYTES + CHECKSUM_BYTES;

const REF_BLOCK = 'r'.charCodeAt(0);
const LOG_BLOCK = 'g'.charCodeAt(0);
const INDEX_BLOCK = 'i'.charCodeAt(0);

/** This much is read at once. It is all of most tables, and has HEAD and the branches of most others. */
const FIRST_READ_BYTES = 2 ** 13;
/** A larger table is left to git, which need not hold it in memory. */
const LARGEST_TABLE = 2 ** 27;

/** Loading zlib takes time that a scan of repositories with ref files should not spend. */
const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

interface FileEnds {
  size: number;
  start: Buffer;
  end: Buffer;
}

/** Reads up to `length` bytes from the start of a file, and enough of its end to have the footer. */
function readEnds(path: string, length: number): FileEnds {
  // Without O_NONBLOCK, opening a pipe would wait for ever.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stat = fstatSync(descriptor);
    const { size } = stat;
    if (!stat.isFile() || size > LARGEST_TABLE) throw new NeedsGit('a reftable is very large, or no file');
    const read = (position: number, count: number): Buffer => {
      const bytes = Buffer.allocUnsafe(count);
      if (readSync(descriptor, bytes, 0, count, position) !== count) throw damagedTable();
      return bytes;
    };
    const start = read(0, Math.min(size, length));
    const end = start.length === size ? start : read(size - LONGEST_FOOTER, LONGEST_FOOTER);
    return { size, start, end };
  } finally {
    closeSync(descriptor);
  }
}

function readUint64(bytes: Buffer, position: number): number {
  return bytes.readUInt32BE(position) * 2 ** 32 + bytes.readUInt32BE(position + 4);
}

/** Where the ref blocks or the log blocks are. */
interface Extent {
  start: number;
  /** The start of the next part that the footer names. */
  end: number;
  /** The footer names only the top level of an index, so lower levels may lie before `end`. */
  hasIndex: boolean;
}

interface TableLayout extends TableInfo {
  headerBytes: number;
  /** Each ref block but the last is padded with zeros to this size. */
  blockSize: number;
  refs: Extent;
  logs: Extent;
}

/** Reads the header and the footer, and checks them against each other and the checksum. */
function readLayout({ size, start, end }: FileEnds): TableLayout {
  const headerBytes = HEADER_BYTES_BY_VERSION.get(start[MAGIC.length] ?? 0);
  if (!headerBytes || start.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw new NeedsGit('a reftable is damaged or of another version');
  const footerBytes = headerBytes + FOOTER_POSITIONS_BYTES + CHECKSUM_BYTES;
  const footerAt = size - footerBytes;
  if (footerAt < headerBytes) throw damagedTable();

  const footer = end.subarray(-footerBytes);
  const repeatsHeader = footer.compare(start, 0, headerBytes, 0, headerBytes) === 0;
  const checksum = zlib().crc32(footer.subarray(0, -CHECKSUM_BYTES));
  if (!repeatsHeader || checksum !== footer.readUInt32BE(footerBytes - CHECKSUM_BYTES)) throw damagedTable();

  // A position of 0 means that the part is missing, or else that it is the first of the file.
  const refIndexAt = readUint64(footer, headerBytes);
  // The lowest five bits of this field are not part of the position.
  const objectsAt = Math.floor(readUint64(footer, headerBytes + 8) / 32);
  const logsAt = readUint64(footer, headerBytes + 24);
  const logIndexAt = readUint64(footer, headerBytes + 32);
  if (Math.max(refIndexAt, objectsAt, logsAt, logIndexAt) >= footerAt) throw damagedTable();

  const isEmpty = footerAt === headerBytes;
  const startsWithLogs = start[headerBytes] === LOG_BLOCK && refIndexAt === 0 && logsAt === 0;
  const hasRefs = !isEmpty && !startsWithLogs;
  const hasLogs = startsWithLogs || logsAt > 0;
  // Each part ends where the next one that exists starts.
  const refsEnd = hasRefs ? refIndexAt || objectsAt || logsAt || footerAt : 0;
  const logsEnd = hasLogs ? logIndexAt || footerAt : 0;
  const hashName = headerBytes > HASH_NAME_AT ? start.toString('latin1', HASH_NAME_AT, headerBytes) : 'sha1';
  return {
    headerBytes,
    blockSize: start.readUIntBE(BLOCK_SIZE_AT, 3),
    minUpdateIndex: readUint64(start, MIN_UPDATE_INDEX_AT),
    maxUpdateIndex: readUint64(start, MAX_UPDATE_INDEX_AT),
    hashBytes: HASH_BYTES_BY_NAME.get(hashName) ?? 0,
    refs: { start: 0, end: refsEnd, hasIndex: refIndexAt > 0 },
    logs: { start: logsAt, end: logsEnd, hasIndex: logIndexAt > 0 },
  };
}

/** The ref records or the log records of a table, in the order of their keys. */
export class Section<Item extends { key: string }> {
  readonly #records: Item[] = [];
  /** The records that are still to be read, some at a time. */
  readonly #unread: Iterator<Item[], void>;
  #isComplete = false;
  #failure: unknown;

  constructor(batches: Iterator<Item[], void>) {
    this.#unread = batches;
  }

  find(key: string): Item | undefined {
    const index = this.#indexOfFirstFrom(key);
    const record = this.#records[index];
    return record?.key === key ? record : undefined;
  }

  startingWith(prefix: string): Item[] {
    const from = this.#indexOfFirstFrom(prefix);
    // No byte of a key is as high as this character.
    const to = this.#indexOfFirstFrom(`${prefix}\u0100`);
    return this.#records.slice(from, to);
  }

  /** A binary search for the first record whose key is not before `key`. */
  #indexOfFirstFrom(key: string): number {
    this.#readUpTo(key);
    let low = 0;
    let high = this.#records.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#records[middle] as Item).key < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #readUpTo(key: string): void {
    while (!this.#isComplete && (this.#records.at(-1)?.key ?? '') < key) {
      // A generator that has thrown says that it is done, which would make the rest of the refs seem absent.
      if (this.#failure) throw this.#failure;
      try {
        const batch = this.#unread.next();
        if (batch.done) this.#isComplete = true;
        else for (const record of batch.value) this.#records.push(record);
      } catch (error) {
        this.#failure = error;
        throw error;
      }
    }
  }
}

interface BlockHeader {
  /** Counted from the block's start. */
  firstRecordAt: number;
  /** Counted from the block's start, without padding. For a log block, this is the length once inflated. */
  length: number;
}

/** What `inflateSync` returns with the option `info`. */
interface Inflated {
  buffer: Buffer;
  /** `bytesWritten` is how much of the input was used. */
  engine: { bytesWritten: number };
}

/** The input goes on past the end of the block. zlib finds that end, and checks the block's checksum. */
function inflateLogBlock(input: Buffer, mostBytes: number): Inflated {
  try {
    const options = { info: true, chunkSize: Math.max(64, mostBytes), maxOutputLength: mostBytes };
    return zlib().inflateSync(input, options) as unknown as Inflated;
  } catch {
    throw damagedTable();
  }
}

export class ReftableFile {
  readonly refs: Section<RefRecord>;
  readonly logs: Section<LogRecord>;
  readonly #path: string;
  readonly #layout: TableLayout;
  #bytes: Buffer;

  /** Throws the system's error if the file cannot be opened. */
  constructor(path: string, hashBytes: number) {
    const ends = readEnds(path, FIRST_READ_BYTES);
    this.#path = path;
    this.#bytes = ends.start;
    this.#layout = readLayout(ends);
    if (this.#layout.hashBytes !== hashBytes) throw new NeedsGit('a reftable uses another hash');
    this.refs = new Section(this.#readRefs());
    this.logs = new Section(this.#readLogs());
  }

  *#readRefs(): Generator<RefRecord[], void> {
    const { refs, blockSize } = this.#layout;
    let position = refs.start;
    let lastRun: RefRecord[] = [];
    for (;;) {
      const header = this.#blockHeaderAt(position, REF_BLOCK, refs);
      if (!header) break;
      const end = position + header.length;
      if (end > refs.end || (blockSize > 0 && header.length > blockSize)) throw damagedTable();

      const file = this.#bytesUpTo(end + 1);
      const previousKey = lastRun.at(-1)?.key ?? '';
      const block = { bytes: file.subarray(position, end), firstRecordAt: header.firstRecordAt, previousKey };
      lastRun = yield* readRefBlock(block, this.#layout, lastRun);
      const isPadded = blockSize > 0 && file[end] === 0;
      position = isPadded ? position + blockSize : end;
    }
    yield lastRun;
  }

  *#readLogs(): Generator<LogRecord[], void> {
    const { logs } = this.#layout;
    let position = logs.start;
    let previousKey = '';
    for (;;) {
      const header = this.#blockHeaderAt(position, LOG_BLOCK, logs);
      if (!header) return;
      const { firstRecordAt, length } = header;
      const deflatedAt = position + firstRecordAt;
      const file = this.#bytesUpTo(logs.end + 1);
      // If the index is not where the footer says, bytes were lost or added, maybe a whole block.
      if (logs.hasIndex && file[logs.end] !== INDEX_BLOCK) throw damagedTable();
      const inflated = inflateLogBlock(file.subarray(deflatedAt, logs.end), length);
      // The positions inside a block count its header too, which is not deflated.
      const bytes = Buffer.concat([file.subarray(position, deflatedAt), inflated.buffer]);
      if (bytes.length !== length) throw damagedTable();

      const records = readLogBlock({ bytes, firstRecordAt, previousKey }, this.#layout);
      previousKey = records.at(-1)?.key ?? previousKey;
      yield records;
      position = deflatedAt + inflated.engine.bytesWritten;
    }
  }

  /** Undefined where the blocks of this type have ended. */
  #blockHeaderAt(position: number, type: number, extent: Extent): BlockHeader | undefined {
    if (position === extent.end) return undefined;
    // The first block includes the file's header.
    const headerAt = position === 0 ? this.#layout.headerBytes : position;
    const firstRecordAt = headerAt + BLOCK_HEADER_BYTES;
    if (firstRecordAt > extent.end) throw damagedTable();

    const file = this.#bytesUpTo(firstRecordAt);
    if (file[headerAt] === INDEX_BLOCK && extent.hasIndex && position > extent.start) return undefined;
    if (file[headerAt] !== type) throw damagedTable();
    return { firstRecordAt: firstRecordAt - position, length: file.readUIntBE(headerAt + 1, 3) };
  }

  /** The file from its start, at least up to `end`. */
  #bytesUpTo(end: number): Buffer {
    if (end <= this.#bytes.length) return this.#bytes;
    try {
      this.#bytes = readEnds(this.#path, LARGEST_TABLE).start;
    } catch {
      throw new NeedsGit('a reftable was compacted while it was read');
    }
    if (end > this.#bytes.length) throw damagedTable();
    return this.#bytes;
  }
}
