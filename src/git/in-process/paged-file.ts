// Reads small parts of large files: packs, their indexes and commit graphs.
//
// A file is read in pages of 16 KiB. Allocating fresh memory costs more than the read that fills it, so the pages
// of all files go into the slots of one shared buffer. The slots are used in turn, and a new page evicts the old.
//
// Nobody has to close a `PagedFile`. The reader is synchronous, so all files are closed on the next tick, and a
// file is opened again if it is needed after that.
import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { NeedsGit } from '../disk/needs-git.js';

const PAGE_BYTES = 2 ** 14;
/** Each slot also holds this much of the next page, so that this many bytes from any position are in one piece. */
export const CONTIGUOUS_BYTES = 2 ** 11;
const SLOT_BYTES = PAGE_BYTES + CONTIGUOUS_BYTES;
const SLOTS = 256;

export const pageBuffer = Buffer.allocUnsafeSlow(SLOTS * SLOT_BYTES);
const pageView = new DataView(pageBuffer.buffer, pageBuffer.byteOffset);
/** For each slot, the function that makes a file forget the page in it. */
const evictions: (() => void)[] = [];
let nextSlot = 0;

/** A repository may have more packs than a process may have open files. */
const MOST_OPEN_FILES = 32;
const descriptors = new Map<PagedFile, number>();

function closeAll(): void {
  for (const descriptor of descriptors.values()) closeSync(descriptor);
  descriptors.clear();
}

function releaseAll(): void {
  closeAll();
  // Most repositories need only a few slots. Starting over means that the memory of the others is never touched.
  nextSlot = 0;
}

function isSameVersion(one: Stats, other: Stats): boolean {
  return one.ino === other.ino && one.size === other.size && one.mtimeMs === other.mtimeMs;
}

/** Past its end, the file reads as zeros. */
export class PagedFile {
  readonly #path: string;
  /** By page number, where that page starts in `pageBuffer`. */
  readonly #loadedPages = new Map<number, number>();
  #statAtFirstOpen: Stats | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** Where `pageBuffer` has the `CONTIGUOUS_BYTES` from this position on. The next read may overwrite them. */
  locate(position: number): number {
    const page = Math.floor(position / PAGE_BYTES);
    const pageStart = this.#loadedPages.get(page) ?? this.#load(page);
    return pageStart + (position % PAGE_BYTES);
  }

  int32At(position: number): number {
    return pageView.getInt32(this.locate(position));
  }

  hexAt(position: number, length: number): string {
    const start = this.locate(position);
    return pageBuffer.toString('hex', start, start + length);
  }

  get size(): number {
    if (!this.#statAtFirstOpen) this.#open();
    return this.#statAtFirstOpen?.size ?? 0;
  }

  /** Reads a part of any length into a buffer of its own. The result is shorter if the file ends first. */
  copy(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    const filled = readSync(this.#open(), bytes, 0, length, position);
    return bytes.subarray(0, filled);
  }

  #load(page: number): number {
    const slotStart = nextSlot * SLOT_BYTES;
    evictions[nextSlot]?.();
    const filled = readSync(this.#open(), pageBuffer, slotStart, SLOT_BYTES, page * PAGE_BYTES);
    if (filled < SLOT_BYTES) pageBuffer.fill(0, slotStart + filled, slotStart + SLOT_BYTES);

    const loadedPages = this.#loadedPages;
    loadedPages.set(page, slotStart);
    evictions[nextSlot] = () => loadedPages.delete(page);
    nextSlot = (nextSlot + 1) % SLOTS;
    return slotStart;
  }

  #open(): number {
    const known = descriptors.get(this);
    if (known !== undefined) return known;
    if (descriptors.size === 0) process.nextTick(releaseAll);
    if (descriptors.size >= MOST_OPEN_FILES) closeAll();

    // Without O_NONBLOCK, opening a pipe would wait for ever.
    const descriptor = openSync(this.#path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stat = fstatSync(descriptor);
    this.#statAtFirstOpen ??= stat;
    // `git gc` writes a new commit graph under the same name.
    if (!isSameVersion(stat, this.#statAtFirstOpen)) {
      closeSync(descriptor);
      throw new NeedsGit('a file was replaced while it was read');
    }
    descriptors.set(this, descriptor);
    return descriptor;
  }
}
