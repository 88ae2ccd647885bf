// Reads git's index, versions 2 to 4, as gitformat-index(5) describes it.
//
// The file has a header, an entry for each tracked path in sorted order, extensions, and a checksum. An entry has
// the file's stat data as git last saw it, the id of its content, flags and the path. A status looks at every
// entry, so we make no object for a usual one: we note where it starts, and compare the stat data in place.
import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { isReadable } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { readVarint } from './encodings.js';

const HEADER_BYTES = 12;
const VERSION_AT = 4;
const ENTRY_COUNT_AT = 8;
const EXTENSION_HEADER_BYTES = 8;

// The fields of an entry. A time is 4 bytes of seconds and 4 of nanoseconds. The flags follow the id.
const CTIME_AT = 0;
const MTIME_AT = 8;
const INODE_AT = 20;
const MODE_AT = 24;
const SIZE_AT = 36;
const OID_AT = 40;
const FLAGS_BYTES = 2;

// The flags. With `EXTENDED`, a second set follows, which has `SKIP_WORKTREE` and intent-to-add.
const ASSUME_UNCHANGED = 0x8000;
const EXTENDED = 0x4000;
const MERGE_STAGE = 0x3000;
const NAME_LENGTH = 0x0fff;
const SKIP_WORKTREE = 0x4000;

// The parts of a mode, in the index as in stat data.
export const FILE_TYPE = 0o170000;
export const DIRECTORY = 0o040000;
export const SYMLINK = 0o120000;
export const GITLINK = 0o160000;
export const OWNER_EXECUTES = 0o100;

/** With SHA-1 and with SHA-256. */
const EMPTY_BLOBS = [
  'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391',
  '473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813',
];
const BEYOND_ASCII = /[\x80-\xff]/;

interface IndexBytes {
  bytes: Buffer;
  view: DataView;
  hashBytes: number;
}

function oidOfEntry({ bytes, hashBytes }: IndexBytes, entryAt: number): string {
  return bytes.toString('hex', entryAt + OID_AT, entryAt + OID_AT + hashBytes);
}

/** True if a file's stat data are those of its entry, and it was last touched before `beforeMs`. */
function isUntouched(file: IndexBytes, entryAt: number, stat: Stats, beforeMs: number): boolean {
  const { view } = file;
  const { ctimeMs, mtimeMs, size } = stat;
  return (
    ctimeMs < beforeMs &&
    mtimeMs < beforeMs &&
    ctimeMs === view.getUint32(entryAt + CTIME_AT) * 1e3 + view.getUint32(entryAt + CTIME_AT + 4) / 1e6 &&
    mtimeMs === view.getUint32(entryAt + MTIME_AT) * 1e3 + view.getUint32(entryAt + MTIME_AT + 4) / 1e6 &&
    stat.ino >>> 0 === view.getUint32(entryAt + INODE_AT) &&
    size === view.getUint32(entryAt + SIZE_AT) &&
    // Git also writes a size of 0 to mark an entry whose stat data it does not trust.
    (size !== 0 || EMPTY_BLOBS.includes(oidOfEntry(file, entryAt)))
  );
}

/** A view of one entry's bytes. */
export class IndexEntry {
  readonly path: string;
  readonly mode: number;
  readonly #file: IndexBytes;
  readonly #at: number;
  readonly #flags: number;

  constructor(file: IndexBytes, at: number, path: string) {
    this.path = path;
    this.mode = file.view.getUint32(at + MODE_AT);
    this.#file = file;
    this.#at = at;
    this.#flags = file.view.getUint16(at + OID_AT + file.hashBytes);
  }

  isUntouched(stat: Stats, beforeMs: number): boolean {
    return isUntouched(this.#file, this.#at, stat, beforeMs);
  }

  get mtimeSeconds(): number {
    return this.#file.view.getUint32(this.#at + MTIME_AT);
  }

  get size(): number {
    return this.#file.view.getUint32(this.#at + SIZE_AT);
  }

  get oid(): string {
    return oidOfEntry(this.#file, this.#at);
  }

  get isConflicted(): boolean {
    return (this.#flags & MERGE_STAGE) !== 0;
  }

  /** True for assume-unchanged, skip-worktree and intent-to-add. */
  get hasFlags(): boolean {
    return (this.#flags & (ASSUME_UNCHANGED | EXTENDED)) !== 0;
  }

  /** True if `git status` does not look at the file, because of assume-unchanged or skip-worktree. */
  get isOverlooked(): boolean {
    if (this.#flags & ASSUME_UNCHANGED) return true;
    if (!(this.#flags & EXTENDED)) return false;
    const { view, hashBytes } = this.#file;
    const extendedFlags = view.getUint16(this.#at + OID_AT + hashBytes + FLAGS_BYTES);
    return (extendedFlags & SKIP_WORKTREE) !== 0;
  }
}

export interface Index {
  paths: string[];
  /** The entry at a position in `paths`. */
  entry: (position: number) => IndexEntry;
  /** The quick test that nearly all files pass: the same mode and stat data, from a second before the index's own. */
  isSurelyUnchanged: (position: number, stat: Stats) => boolean;
  /** The submodules, and the entries that have a conflict or a flag. */
  unusual: IndexEntry[];
  /** Git's "cache tree": by folder, the tree that a commit of this index would have, as far as git has noted it. */
  cachedTrees: () => Map<string, string>;
  /** When the index was written. A file that was changed then or later may differ despite equal stat data. */
  writtenMs: number;
}

interface Entries {
  paths: string[];
  /** Where the entry of each path starts. */
  starts: number[];
  unusual: IndexEntry[];
  /** Where the extensions start. */
  end: number;
}

function parseEntries(file: IndexBytes, { keepsAll }: { keepsAll: boolean }): Entries {
  const { bytes, view } = file;
  const count = view.getUint32(ENTRY_COUNT_AT);
  // In version 4, a name starts with a part of the name before it, and entries have no padding.
  const isCompressed = view.getUint32(VERSION_AT) === 4;
  const flagsAt = OID_AT + file.hashBytes;
  // Slicing one string is faster than decoding each name. Only a name beyond ASCII is decoded again.
  const text = bytes.toString('latin1');

  const paths: string[] = [];
  const starts: number[] = [];
  const unusual: IndexEntry[] = [];
  let at = HEADER_BYTES;
  let name = '';
  for (let index = 0; index < count; index++) {
    const flags = view.getUint16(at + flagsAt);
    let nameAt = at + flagsAt + (flags & EXTENDED ? 2 * FLAGS_BYTES : FLAGS_BYTES);
    let sharedPart = '';
    if (isCompressed) {
      const dropped = readVarint(bytes, nameAt);
      sharedPart = name.slice(0, name.length - dropped.value);
      nameAt = dropped.end;
    }
    const nameEnd = text.indexOf('\0', nameAt);
    name = sharedPart + text.slice(nameAt, nameEnd);
    if (Math.min(name.length, NAME_LENGTH) !== (flags & NAME_LENGTH))
      throw new NeedsGit('its index is damaged');

    // All the flags are in higher bits than the length of the name.
    const isUnusual = flags > NAME_LENGTH || view.getUint32(at + MODE_AT) === GITLINK;
    if (keepsAll || isUnusual) {
      const path = BEYOND_ASCII.test(name) ? Buffer.from(name, 'latin1').toString() : name;
      paths.push(path);
      starts.push(at);
      if (isUnusual) unusual.push(new IndexEntry(file, at, path));
    }
    // Before version 4, one to eight NULs pad an entry to a multiple of 8 bytes.
    at = isCompressed ? nameEnd + 1 : at + ((nameEnd - at + 8) & ~7);
  }
  return { paths, starts, unusual, end: at };
}

/** Checks all extensions, and returns the content of TREE, which is empty if there is none. */
function findTreeExtension({ bytes, view, hashBytes }: IndexBytes, start: number): Buffer {
  const checksumAt = bytes.length - hashBytes;
  let content = bytes.subarray(0, 0);
  let at = start;
  while (at < checksumAt) {
    const name = bytes.toString('latin1', at, at + 4);
    // An extension that starts with a capital is optional. Any other changes what the entries mean.
    if (!/^[A-Z]/.test(name)) throw new NeedsGit(`its index has the extension ${name}`);
    const end = at + EXTENSION_HEADER_BYTES + view.getUint32(at + 4);
    if (name === 'TREE') content = bytes.subarray(at + EXTENSION_HEADER_BYTES, end);
    at = end;
  }
  if (at !== checksumAt) throw new NeedsGit('its index is damaged');
  return content;
}

/**
 * Each tree is "<name>\0<number of entries> <number of subtrees>\n<id>", followed by its subtrees. A tree that is
 * out of date has -1 entries and no id. In the result, a folder ends in a slash, and the top folder is empty.
 */
function parseCachedTrees(content: Buffer, { view, hashBytes }: IndexBytes): Map<string, string> {
  const trees = new Map<string, string>();
  let at = 0;

  function parseTree(parent: string | undefined): void {
    const nameEnd = content.indexOf(0, at);
    const lineEnd = content.indexOf('\n', nameEnd) + 1;
    const isTop = parent === undefined;
    const folder = isTop ? '' : `${parent}${content.toString('utf8', at, nameEnd)}/`;
    const numbers = content.toString('latin1', nameEnd + 1, lineEnd).split(' ');
    const [entries = -1, subtrees = 0] = numbers.map(Number);
    at = entries < 0 ? lineEnd : lineEnd + hashBytes;

    const isCurrent = isTop ? entries === view.getUint32(ENTRY_COUNT_AT) : entries >= 0;
    if (isCurrent) trees.set(folder, content.toString('hex', lineEnd, at));
    // If the top tree is current, no other is needed.
    if (isTop && isCurrent) return;
    for (let index = 0; index < subtrees; index++) parseTree(folder);
  }

  if (content.length > 0) parseTree(undefined);
  return trees;
}

interface ParseOptions {
  hashBytes: number;
  writtenMs: number;
  keepsAll: boolean;
}

function parseIndex(bytes: Buffer, { hashBytes, writtenMs, keepsAll }: ParseOptions): Index {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const file = { bytes, view, hashBytes };
  const { paths, starts, unusual, end } = parseEntries(file, { keepsAll });
  const treeExtension = findTreeExtension(file, end);
  const writtenSecondMs = writtenMs - (writtenMs % 1000);
  return {
    paths,
    entry: (position) => new IndexEntry(file, starts[position] as number, paths[position] as string),
    isSurelyUnchanged(position, stat) {
      const entryAt = starts[position] as number;
      const differingBits = stat.mode ^ view.getUint32(entryAt + MODE_AT);
      const hasSameMode = (differingBits & (FILE_TYPE | OWNER_EXECUTES)) === 0;
      return hasSameMode && isUntouched(file, entryAt, stat, writtenSecondMs);
    },
    unusual,
    cachedTrees: () => parseCachedTrees(treeExtension, file),
    writtenMs,
  };
}

export interface IndexFile {
  /** False if the index has more than `mostEntries`. Then `parsed` has only the unusual entries. */
  isWhole: boolean;
  parsed: () => Index;
}

/** A missing index is an empty one. */
export function readIndex(
  gitDir: string,
  { hashBytes, mostEntries }: { hashBytes: number; mostEntries: number },
): IndexFile {
  const path = `${gitDir}/index`;
  const emptySize = HEADER_BYTES + hashBytes;
  if (!isReadable(path)) {
    const parsed = (): Index =>
      parseIndex(Buffer.alloc(emptySize), { hashBytes, writtenMs: 0, keepsAll: true });
    return { isWhole: true, parsed };
  }

  const descriptor = openSync(path, 'r');
  try {
    // Git may replace the index at any moment, and the time must be that of the very file that we read.
    const { size, mtimeMs: writtenMs } = fstatSync(descriptor);
    const buffer = Buffer.allocUnsafe(size);
    const bytes = buffer.subarray(0, readSync(descriptor, buffer));
    const isKnown =
      size >= emptySize &&
      bytes.toString('latin1', 0, 4) === 'DIRC' &&
      [2, 3, 4].includes(bytes.readUInt32BE(VERSION_AT));
    if (!isKnown) throw new NeedsGit('its index is damaged or of another version');

    const isWhole = bytes.readUInt32BE(ENTRY_COUNT_AT) <= mostEntries;
    return { isWhole, parsed: once(() => parseIndex(bytes, { hashBytes, writtenMs, keepsAll: isWhole })) };
  } finally {
    closeSync(descriptor);
  }
}
