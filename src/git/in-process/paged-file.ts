// Reads parts of large files. Fresh memory costs more than the read that fills it, so all files share some pages.
import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { NeedsGit } from '../disk/needs-git.js';

const PAGE_BYTES = 2 ** 14;
/** Pages overlap by this much, so that no short part is split between two. */
export const SHORT_PART = 2 ** 11;
const SLOT_BYTES = PAGE_BYTES + SHORT_PART;
const SLOTS = 256;

export const pages = Buffer.allocUnsafeSlow(SLOTS * SLOT_BYTES);
const view = new DataView(pages.buffer, pages.byteOffset);
/** For each slot, what makes its file forget the page in it. The slots are used in turn. */
const evictions: (() => void)[] = [];
let nextSlot = 0;

/** A repository may have more packs than a process may have open files. */
const MOST_OPEN = 32;
const descriptors = new Map<PagedFile, number>();

function closeAll(): void {
  for (const descriptor of descriptors.values()) closeSync(descriptor);
  descriptors.clear();
}

function endWork(): void {
  closeAll();
  // Most repositories need a few slots, so that the others are never touched.
  nextSlot = 0;
}

/** Beyond its end it reads as zeros. It is open only until the current work is done, so nobody has to close it. */
export class PagedFile {
  readonly #path: string;
  /** By page, where that starts in `pages`. */
  readonly #starts = new Map<number, number>();
  #seen: Stats | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** Where a short part of the file is in `pages`, until the next read. */
  locate(position: number): number {
    const page = Math.floor(position / PAGE_BYTES);
    return (this.#starts.get(page) ?? this.#load(page)) + (position % PAGE_BYTES);
  }

  int32At(position: number): number {
    return view.getInt32(this.locate(position));
  }

  get size(): number {
    if (!this.#seen) this.#open();
    return this.#seen?.size ?? 0;
  }

  /** A part of any length. */
  copy(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#open(), bytes, 0, length, position));
  }

  #load(page: number): number {
    const start = nextSlot * SLOT_BYTES;
    evictions[nextSlot]?.();
    const filled = readSync(this.#open(), pages, start, SLOT_BYTES, page * PAGE_BYTES);
    if (filled < SLOT_BYTES) pages.fill(0, start + filled, start + SLOT_BYTES);
    const starts = this.#starts.set(page, start);
    evictions[nextSlot] = () => starts.delete(page);
    nextSlot = (nextSlot + 1) % SLOTS;
    return start;
  }

  #open(): number {
    const known = descriptors.get(this);
    if (known !== undefined) return known;
    if (descriptors.size === 0) process.nextTick(endWork);
    if (descriptors.size >= MOST_OPEN) closeAll();
    const descriptor = openSync(this.#path, constants.O_RDONLY | constants.O_NONBLOCK);
    const now = fstatSync(descriptor);
    this.#seen ??= now;
    // `git gc` writes a commit graph anew under the same name.
    if (now.ino !== this.#seen.ino || now.size !== this.#seen.size || now.mtimeMs !== this.#seen.mtimeMs) {
      closeSync(descriptor);
      throw new NeedsGit('a file was replaced while it was read');
    }
    descriptors.set(this, descriptor);
    return descriptor;
  }
}
