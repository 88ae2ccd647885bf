import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { isReadable, unlessMissing } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { remembered } from '../../iter/remembered.js';
import { alternates } from '../disk/borrowing.js';
import type { Layout } from '../disk/layout.js';
import { Unproved } from '../disk/unproved.js';
import { applyDelta, inflate } from './encodings.js';
import { Pack } from './pack.js';

export interface GitObject {
  type: string;
  content: Buffer;
}

const PACKED_TYPES = ['', 'commit', 'tree', 'blob', 'tag'];
const DEEPEST_DELTA = 1000;
/** Neighbouring objects are often deltas of the same ones. */
const MOST_BASES_KEPT = 256;

/** A repository's objects, loose and packed, and those that it borrows. */
export class ObjectStore {
  readonly #folders: string[];
  readonly #bases = new Map<Pack, Map<number, GitObject>>();
  #packs: Pack[] | undefined;

  constructor(layout: Layout) {
    this.#folders = [`${layout.commonDir}/objects`];
    this.#borrowed = once(() => alternates(layout).map((line) => resolve(layout.commonDir, 'objects', line)));
  }

  readonly #borrowed: () => string[];

  has(oid: string): boolean {
    return this.#find(oid) !== undefined;
  }

  read(oid: string): GitObject {
    const place = this.#find(oid);
    if (!place) throw new Unproved(`object ${oid} is not in its store`);
    if (typeof place !== 'string') return this.#unpack(...place, 0);
    const object = inflate(readFileSync(place));
    return {
      type: object.toString('latin1', 0, object.indexOf(' ')),
      content: object.subarray(object.indexOf(0) + 1),
    };
  }

  /** A loose object's file, or a place in a pack. */
  #find(oid: string): string | [Pack, number] | undefined {
    this.#packs ??= this.#folders.flatMap(packsIn);
    const name = Buffer.from(oid, 'hex');
    for (const [index, pack] of this.#packs.entries()) {
      const offset = pack.offsetOf(name);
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

  #unpack(pack: Pack, offset: number, depth: number): GitObject {
    const kept = remembered(this.#bases, pack, () => new Map<number, GitObject>());
    const known = kept.get(offset);
    if (known) return known;
    if (depth > DEEPEST_DELTA) throw new Unproved('a delta has no base');
    const { type, content, base } = pack.entryAt(offset);
    let object = { type: PACKED_TYPES[type] ?? '', content };
    if (base !== undefined) {
      const baseAt = typeof base === 'number' ? base : pack.offsetOf(Buffer.from(base, 'hex'));
      if (baseAt === undefined) throw new Unproved('a delta has no base');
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
