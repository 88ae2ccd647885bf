// Git's index, versions 2 and 3 with SHA-1, as gitformat-index(5) describes it.
import { hash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { Unproved } from '../disk/unproved.js';

const KNOWN_HEADERS = ['DIRC\0\0\0\x02', 'DIRC\0\0\0\x03'];
const HEADER_BYTES = 12;
const HASH_BYTES = 20;
const FLAGS_AT = 60;
const NAME_AT = 62;
const ASSUMED_OR_EXTENDED = 0xc000;
const NAME_LENGTH = 0x0fff;
/** Extensions that say nothing about which files there are. */
const HARMLESS_EXTENSIONS = new Set(['TREE', 'REUC', 'EOIE', 'IEOT']);

export const FILE_TYPE = 0o170000;
export const SYMLINK = 0o120000;
export const GITLINK = 0o160000;

/** A view of one entry's bytes: most fields are read once, so none is copied. */
export class IndexEntry {
  constructor(
    private readonly bytes: DataView,
    private readonly at: number,
    readonly path: string,
  ) {}

  get ctimeMs(): number {
    return this.bytes.getUint32(this.at) * 1e3 + this.bytes.getUint32(this.at + 4) / 1e6;
  }

  get mtimeSeconds(): number {
    return this.bytes.getUint32(this.at + 8);
  }

  get mtimeMs(): number {
    return this.mtimeSeconds * 1e3 + this.bytes.getUint32(this.at + 12) / 1e6;
  }

  get inode(): number {
    return this.bytes.getUint32(this.at + 20);
  }

  get mode(): number {
    return this.bytes.getUint32(this.at + 24);
  }

  get size(): number {
    return this.bytes.getUint32(this.at + 36);
  }

  get oid(): string {
    return Buffer.from(this.bytes.buffer, this.bytes.byteOffset + this.at + 40, HASH_BYTES).toString('hex');
  }

  get isConflicted(): boolean {
    return (this.bytes.getUint16(this.at + FLAGS_AT) & 0x3000) !== 0;
  }
}

export interface Index {
  entries: IndexEntry[];
  /** The tree that a commit of this index would have, where git has noted it. */
  tree: string | undefined;
  /** A file changed in this second or later may differ from its entry with the same stat data. */
  writtenSeconds: number;
}

function parseEntries(bytes: Buffer, count: number): [entries: IndexEntry[], end: number] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // One conversion for the whole file; only a name beyond ASCII needs its own.
  const text = bytes.toString('latin1');
  const entries: IndexEntry[] = [];
  let at = HEADER_BYTES;
  while (entries.length < count) {
    const flags = view.getUint16(at + FLAGS_AT);
    const length = flags & NAME_LENGTH;
    if (flags & ASSUMED_OR_EXTENDED || length === NAME_LENGTH) {
      throw new Unproved('its index has sparse, assumed or intended files');
    }
    const start = at + NAME_AT;
    let path = text.slice(start, start + length);
    if (/[\x80-\xff]/.test(path)) path = bytes.toString('utf8', start, start + length);
    entries.push(new IndexEntry(view, at, path));
    at += (NAME_AT + length + 8) & ~7;
  }
  return [entries, at];
}

function cachedTree(bytes: Buffer, start: number, count: number): string | undefined {
  let tree: string | undefined;
  for (let at = start; at < bytes.length - HASH_BYTES; at += 8 + bytes.readUInt32BE(at + 4)) {
    const name = bytes.toString('latin1', at, at + 4);
    if (!HARMLESS_EXTENSIONS.has(name)) throw new Unproved(`its index has the extension ${name}`);
    if (name !== 'TREE') continue;
    // The top tree comes first, as "\0<entries> <subtrees>\n<oid>"; -1 entries marks it as stale.
    const lineEnd = bytes.indexOf('\n', at + 8) + 1;
    const isCurrent = bytes.toString('latin1', at + 8, lineEnd).startsWith(`\0${count} `);
    if (isCurrent) tree = bytes.toString('hex', lineEnd, lineEnd + HASH_BYTES);
  }
  return tree;
}

function parseIndex(bytes: Buffer, writtenSeconds: number): Index {
  const checksum = hash('sha1', bytes.subarray(0, -HASH_BYTES), 'buffer');
  if (!checksum.equals(bytes.subarray(-HASH_BYTES)))
    throw new Unproved("its index's checksum does not match");
  const count = bytes.readUInt32BE(8);
  const [entries, end] = parseEntries(bytes, count);
  return { entries, tree: cachedTree(bytes, end, count), writtenSeconds };
}

/** Undefined for an index of more than `mostEntries`, which is then not read. */
export function readIndex(gitDir: string, mostEntries: number): Index | undefined {
  const descriptor = openSync(`${gitDir}/index`, 'r');
  try {
    const { size, mtimeMs } = fstatSync(descriptor);
    const bytes = Buffer.allocUnsafe(size);
    let filled = readSync(descriptor, bytes, 0, Math.min(size, 65536), 0);
    const isKnown = KNOWN_HEADERS.includes(bytes.toString('latin1', 0, 8));
    if (size < HEADER_BYTES + HASH_BYTES || !isKnown)
      throw new Unproved('its index is damaged or of another version');
    if (bytes.readUInt32BE(8) > mostEntries) return undefined;
    if (filled < size) filled += readSync(descriptor, bytes, filled, size - filled, filled);
    return parseIndex(bytes.subarray(0, filled), Math.floor(mtimeMs / 1000));
  } finally {
    closeSync(descriptor);
  }
}
