// Git's index, versions 2 to 4 with SHA-1, as gitformat-index(5) describes it.

import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { isReadable } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { readOffset } from './encodings.js';
import { HASH_BYTES } from './sorted-ids.js';

const HEADER_BYTES = 12;
const EMPTY_BLOB = 'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391';
const MODE_AT = 24;
const FLAGS_AT = 60;
const NAME_AT = 62;
const ASSUMED = 0x8000;
const EXTENDED = 0x4000;
const STAGE = 0x3000;
const SKIP_WORKTREE = 0x4000;

export const FILE_TYPE = 0o170000;
export const FOLDER = 0o040000;
export const SYMLINK = 0o120000;
export const GITLINK = 0o160000;
export const OWNER_EXECUTES = 0o100;
const BEYOND_ASCII = /[\x80-\xff]/;

/** Whether a file is just as git last saw it, and that was before `time`. */
function isUntouched(bytes: DataView, at: number, stat: Stats, time: number): boolean {
  const { ctimeMs, mtimeMs, size } = stat;
  return (
    ctimeMs < time &&
    mtimeMs < time &&
    ctimeMs === bytes.getUint32(at) * 1e3 + bytes.getUint32(at + 4) / 1e6 &&
    mtimeMs === bytes.getUint32(at + 8) * 1e3 + bytes.getUint32(at + 12) / 1e6 &&
    stat.ino >>> 0 === bytes.getUint32(at + 20) &&
    size === bytes.getUint32(at + 36) &&
    // Git notes a size of 0 for an entry that it does not trust.
    (size !== 0 || oidAt(bytes, at) === EMPTY_BLOB)
  );
}

function oidAt(bytes: DataView, at: number): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset + at + 40, HASH_BYTES).toString('hex');
}

/** A view of one entry's bytes. */
export class IndexEntry {
  readonly mode: number;
  private readonly flags: number;

  constructor(
    private readonly bytes: DataView,
    private readonly at: number,
    readonly path: string,
  ) {
    this.mode = bytes.getUint32(at + MODE_AT);
    this.flags = bytes.getUint16(at + FLAGS_AT);
  }

  isUntouched(stat: Stats, time: number): boolean {
    return isUntouched(this.bytes, this.at, stat, time);
  }

  get mtimeSeconds(): number {
    return this.bytes.getUint32(this.at + 8);
  }

  get size(): number {
    return this.bytes.getUint32(this.at + 36);
  }

  get oid(): string {
    return oidAt(this.bytes, this.at);
  }

  get isConflicted(): boolean {
    return (this.flags & STAGE) !== 0;
  }

  get hasFlags(): boolean {
    return (this.flags & (ASSUMED | EXTENDED)) !== 0;
  }

  /** By assume-unchanged or skip-worktree. */
  get isOverlooked(): boolean {
    const { flags } = this;
    return (
      (flags & ASSUMED) !== 0 ||
      ((flags & EXTENDED) !== 0 && (this.bytes.getUint16(this.at + NAME_AT) & SKIP_WORKTREE) !== 0)
    );
  }
}

export interface Index {
  paths: string[];
  /** By its place in `paths`. */
  entry: (place: number) => IndexEntry;
  /** The answer for nearly all files, which need no `entry`: it is untouched since a second before that of the index. */
  isSettled: (place: number, stat: Stats) => boolean;
  /** The submodules, and the entries that have a conflict or any flag. */
  unusual: IndexEntry[];
  /** By folder, the tree that a commit of this index would have, where git has noted it. */
  notedTrees: () => Map<string, string>;
  /** A file changed at this time or later may differ from its entry with the same stat data. */
  writtenMs: number;
}

/** Each tree is "<name>\0<entries> <subtrees>\n<id>", before its subtrees. With -1 entries it is stale, and has no id. */
function parseTrees(bytes: Buffer, count: number): Map<string, string> {
  const trees = new Map<string, string>();
  let at = 0;
  function parse(parent: string | undefined): void {
    const nameEnd = bytes.indexOf(0, at);
    const lineEnd = bytes.indexOf(10, nameEnd) + 1;
    const folder = parent === undefined ? '' : `${parent}${bytes.toString('utf8', at, nameEnd)}/`;
    const [entries = -1, subtrees = 0] = bytes
      .toString('latin1', nameEnd + 1, lineEnd)
      .split(' ')
      .map(Number);
    at = lineEnd + (entries < 0 ? 0 : HASH_BYTES);
    if (entries >= 0 && (folder || entries === count)) trees.set(folder, bytes.toString('hex', lineEnd, at));
    // Where the top is current, no other is needed.
    for (let index = 0; index < subtrees && !trees.has(''); index++) parse(folder);
  }
  if (bytes.length > 0) parse(undefined);
  return trees;
}

function parseIndex(bytes: Buffer, writtenMs: number, keepsAll: boolean): Index {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [isCompressed, count] = [view.getUint32(4) === 4, view.getUint32(8)];
  // One conversion for the whole file; only a name beyond ASCII needs its own.
  const text = bytes.toString('latin1');
  const [paths, starts, unusual]: [string[], number[], IndexEntry[]] = [[], [], []];
  let at = HEADER_BYTES;
  let name = '';
  for (let index = 0; index < count; index++) {
    const flags = view.getUint16(at + FLAGS_AT);
    let start = at + NAME_AT + (flags & EXTENDED ? 2 : 0);
    let shared = '';
    if (isCompressed) {
      const [dropped, end] = readOffset(bytes, start);
      shared = name.slice(0, name.length - dropped);
      start = end;
    }
    const end = text.indexOf('\0', start);
    name = shared + text.slice(start, end);
    if (Math.min(name.length, 0xfff) !== (flags & 0xfff)) throw new NeedsGit('its index is damaged');
    const isUnusual = flags > 0xfff || view.getUint32(at + MODE_AT) === GITLINK;
    if (keepsAll || isUnusual) {
      const path = BEYOND_ASCII.test(name) ? Buffer.from(name, 'latin1').toString() : name;
      paths.push(path);
      starts.push(at);
      if (isUnusual) unusual.push(new IndexEntry(view, at, path));
    }
    at = isCompressed ? end + 1 : at + ((end - at + 8) & ~7);
  }

  let trees: Buffer = Buffer.alloc(0);
  for (; at < bytes.length - HASH_BYTES; at += 8 + view.getUint32(at + 4)) {
    const extension = text.slice(at, at + 4);
    // One with a capital letter is a cache, which a reader may pass over.
    if (!/^[A-Z]/.test(extension)) throw new NeedsGit(`its index has the extension ${extension}`);
    if (extension === 'TREE') trees = bytes.subarray(at + 8, at + 8 + view.getUint32(at + 4));
  }
  if (at !== bytes.length - HASH_BYTES) throw new NeedsGit('its index is damaged');
  const writtenSecondMs = writtenMs - (writtenMs % 1000);
  return {
    paths,
    entry: (place) => new IndexEntry(view, starts[place] as number, paths[place] as string),
    isSettled(place, stat) {
      const start = starts[place] as number;
      const isAlike = ((stat.mode ^ view.getUint32(start + MODE_AT)) & (FILE_TYPE | OWNER_EXECUTES)) === 0;
      return isAlike && isUntouched(view, start, stat, writtenSecondMs);
    },
    unusual,
    notedTrees: () => parseTrees(trees, count),
    writtenMs,
  };
}

export interface IndexFile {
  /** Without it, `parsed` has only the unusual entries. */
  isWhole: boolean;
  parsed: () => Index;
}

export function readIndex(gitDir: string, mostEntries: number): IndexFile {
  const file = `${gitDir}/index`;
  if (!isReadable(file))
    return { isWhole: true, parsed: () => parseIndex(Buffer.alloc(HEADER_BYTES + HASH_BYTES), 0, true) };
  const descriptor = openSync(file, 'r');
  try {
    // The time must be that of the very file that is read.
    const { size, mtimeMs } = fstatSync(descriptor);
    const buffer = Buffer.allocUnsafe(size);
    const bytes = buffer.subarray(0, readSync(descriptor, buffer));
    const isKnown =
      size >= HEADER_BYTES + HASH_BYTES &&
      bytes.toString('latin1', 0, 4) === 'DIRC' &&
      [2, 3, 4].includes(bytes.readUInt32BE(4));
    if (!isKnown) throw new NeedsGit('its index is damaged or of another version');
    const isWhole = bytes.readUInt32BE(8) <= mostEntries;
    return { isWhole, parsed: once(() => parseIndex(bytes, mtimeMs, isWhole)) };
  } finally {
    closeSync(descriptor);
  }
}
