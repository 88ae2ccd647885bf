// Reads a repository's objects by id: loose ones, packed ones, and those that it borrows from other repositories.
import { readdirSync, readFileSync } from 'node:fs';
import { isReadable, unlessMissing } from '../../files/read.js';
import type { Layout } from '../disk/layout.js';
import { objectFolders } from '../disk/linked-folders.js';
import { NeedsGit } from '../disk/needs-git.js';
import { applyDelta, LARGEST_OBJECT } from './encodings.js';
import { inflate } from './inflate.js';
import { type GitObject, Pack } from './pack.js';

/** A longer chain of deltas is taken for a circle. */
const LONGEST_DELTA_CHAIN = 1000;
/** Neighbouring objects are often deltas of the same bases, so each pack keeps this many unpacked. */
const MOST_BASES_KEPT = 256;
/** A loose object starts with "<type> <size>\0". */
const LOOSE_HEADER = /^(\w+) (\d+)\0/;
const LONGEST_LOOSE_HEADER = 32;

interface PackedLocation {
  pack: Pack;
  offset: number;
}

/** A string is the file of a loose object. */
type ObjectLocation = PackedLocation | string;

function readLooseObject(file: string): GitObject {
  const deflated = readFileSync(file);
  const start = inflate(deflated, LONGEST_LOOSE_HEADER).toString('latin1');
  const [header, type = '', digits] = LOOSE_HEADER.exec(start) ?? [];
  const size = Number(digits);
  if (!header || size > LARGEST_OBJECT) throw new NeedsGit('an object is damaged or very large');

  const content = inflate(deflated, header.length + size).subarray(header.length);
  if (content.length !== size) throw new NeedsGit('an object is damaged');
  return { type, content };
}

/** `depth` counts the deltas that wait for this object as their base. */
function readPackedObject(pack: Pack, offset: number, mostBytes: number, depth: number): GitObject {
  const { deltaBases } = pack;
  const known = deltaBases.get(offset);
  if (known) return known;
  if (depth > LONGEST_DELTA_CHAIN) throw new NeedsGit('a delta has no base');

  const entry = pack.entryAt(offset, mostBytes);
  // An object that was asked for directly may be cut short, so it cannot serve as a base.
  if (entry.base === undefined && depth === 0) return entry;

  let object: GitObject = entry;
  if (entry.base !== undefined) {
    const baseOffset = typeof entry.base === 'number' ? entry.base : pack.offsetOf(entry.base);
    if (baseOffset === undefined) throw new NeedsGit('a delta has no base');
    const base = readPackedObject(pack, baseOffset, LARGEST_OBJECT, depth + 1);
    object = { type: base.type, content: applyDelta(base.content, entry.content) };
  }
  if (deltaBases.size >= MOST_BASES_KEPT) deltaBases.clear();
  deltaBases.set(offset, object);
  return object;
}

export class ObjectStore {
  /** The length of an object id in bytes. */
  readonly hashBytes: number;
  readonly #layout: Layout;
  readonly #folders: string[];
  #packs: Pack[] | undefined;
  #hasReadAlternates = false;

  constructor(layout: Layout, hashBytes: number) {
    this.hashBytes = hashBytes;
    this.#layout = layout;
    this.#folders = [`${layout.commonDir}/objects`];
  }

  has(oid: string): boolean {
    return this.#locate(oid) !== undefined;
  }

  /** The content may be cut off after `mostBytes`, which saves inflating the rest. */
  read(oid: string, mostBytes = LARGEST_OBJECT): GitObject {
    const location = this.#locate(oid);
    if (!location) throw new NeedsGit(`object ${oid} is not in its store`);
    if (typeof location === 'string') return readLooseObject(location);
    return readPackedObject(location.pack, location.offset, mostBytes, 0);
  }

  #locate(oid: string): ObjectLocation | undefined {
    const location = this.#findPacked(oid) ?? this.#findLoose(oid);
    if (location || this.#hasReadAlternates) return location;

    // Few repositories borrow objects, so we look for alternates only once an object is missing.
    const borrowed = objectFolders(this.#layout).slice(1);
    this.#hasReadAlternates = true;
    if (borrowed.length === 0) return undefined;
    this.#folders.push(...borrowed);
    this.#packs = undefined;
    return this.#locate(oid);
  }

  #findPacked(oid: string): PackedLocation | undefined {
    this.#packs ??= this.#folders.flatMap((folder) => this.#packsIn(folder));
    const packs = this.#packs;
    for (let index = 0; index < packs.length; index++) {
      const pack = packs[index] as Pack;
      const offset = pack.offsetOf(oid);
      if (offset === undefined) continue;
      // The next object is most likely in the same pack, so that one moves to the front.
      if (index > 0) {
        packs.splice(index, 1);
        packs.unshift(pack);
      }
      return { pack, offset };
    }
    return undefined;
  }

  #findLoose(oid: string): string | undefined {
    return this.#folders.map((folder) => `${folder}/${oid.slice(0, 2)}/${oid.slice(2)}`).find(isReadable);
  }

  #packsIn(folder: string): Pack[] {
    const names = unlessMissing(() => readdirSync(`${folder}/pack`)) ?? [];
    const indexes = names.filter((name) => name.endsWith('.idx'));
    return indexes.map((name) => new Pack(`${folder}/pack/${name}`, this.hashBytes));
  }
}
