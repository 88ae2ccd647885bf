import { readdirSync, readFileSync } from 'node:fs';
import { isReadable, unlessMissing } from '../../files/read.js';
import { once } from '../../iter/once.js';
import type { Layout } from '../disk/layout.js';
import { objectFolders } from '../disk/linked-folders.js';
import { NeedsGit } from '../disk/needs-git.js';
import { applyDelta, LARGEST_OBJECT } from './encodings.js';
import { inflate } from './inflate.js';
import { type GitObject, Pack } from './pack.js';

const PACKED_TYPES = ['', 'commit', 'tree', 'blob', 'tag'];
const DEEPEST_DELTA = 1000;
/** Neighbouring objects are often deltas of the same ones. */
const MOST_BASES_KEPT = 256;

/** A repository's objects, loose and packed, and those that it borrows. */
export class ObjectStore {
  readonly #folders: string[];
  #packs: Pack[] | undefined;

  constructor(layout: Layout) {
    this.#folders = [`${layout.commonDir}/objects`];
    this.#borrowed = once(() => objectFolders(layout).slice(1));
  }

  readonly #borrowed: () => string[];

  has(oid: string): boolean {
    return this.#find(oid) !== undefined;
  }

  /** The content may end after `most` bytes. */
  read(oid: string, most = LARGEST_OBJECT): GitObject {
    const place = this.#find(oid);
    if (!place) throw new NeedsGit(`object ${oid} is not in its store`);
    if (typeof place !== 'string') return this.#unpack(place[0], place[1], 0, most);
    const stored = readFileSync(place);
    const [header = '', type = '', size] =
      /^(\w+) (\d+)\0/.exec(inflate(stored, 32).toString('latin1')) ?? [];
    if (!(Number(size) <= LARGEST_OBJECT)) throw new NeedsGit('an object is damaged or very large');
    const content = inflate(stored, header.length + Number(size)).subarray(header.length);
    if (content.length !== Number(size)) throw new NeedsGit('an object is damaged');
    return { type, content };
  }

  /** A loose object's file, or a place in a pack. */
  #find(oid: string): string | [Pack, number] | undefined {
    this.#packs ??= this.#folders.flatMap(packsIn);
    for (let index = 0; index < this.#packs.length; index++) {
      const pack = this.#packs[index] as Pack;
      const offset = pack.offsetOf(oid);
      if (offset === undefined) continue;
      // The next object is most likely in the same pack.
      if (index > 0) this.#packs.unshift(...this.#packs.splice(index, 1));
      return [pack, offset];
    }
    const loose = this.#folders
      .map((folder) => `${folder}/${oid.slice(0, 2)}/${oid.slice(2)}`)
      .find(isReadable);
    if (loose || this.#folders.length > 1 || this.#borrowed().length === 0) return loose;
    this.#folders.push(...this.#borrowed());
    this.#packs = undefined;
    return this.#find(oid);
  }

  #unpack(pack: Pack, offset: number, depth: number, most = LARGEST_OBJECT): GitObject {
    const kept = pack.unpacked;
    const known = kept.get(offset);
    if (known) return known;
    if (depth > DEEPEST_DELTA) throw new NeedsGit('a delta has no base');
    const { type, content, base } = pack.entryAt(offset, most);
    let object = { type: PACKED_TYPES[type] ?? '', content };
    if (base !== undefined) {
      const baseAt = typeof base === 'number' ? base : pack.offsetOf(base);
      if (baseAt === undefined) throw new NeedsGit('a delta has no base');
      const whole = this.#unpack(pack, baseAt, depth + 1);
      object = { type: whole.type, content: applyDelta(whole.content, content) };
    }
    if (kept.size >= MOST_BASES_KEPT) kept.clear();
    if (depth > 0 || base !== undefined) kept.set(offset, object);
    return object;
  }
}

function packsIn(folder: string): Pack[] {
  const names = unlessMissing(() => readdirSync(`${folder}/pack`)) ?? [];
  return names.filter((name) => name.endsWith('.idx')).map((name) => new Pack(`${folder}/pack/${name}`));
}
