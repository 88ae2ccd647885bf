import { type Dirent, mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { reasonOf } from '../problem.js';
import { settle } from './journal.js';
import { isJunkFile } from './junk-files.js';
import { childPath, selfAndAncestors } from './paths.js';
import { isFolder, isSymlink, pathExists } from './read.js';
import { removeEmptyFolders } from './remove.js';
import { adopt, isAbandoned, isInUse, scratchName, UNFINISHED_PREFIX } from './scratch-name.js';

/**
 * Scratch folders beside a destination. Work is put together in one and renamed into place, so that
 * half of it never looks like a repository. The scan passes over them.
 */
export class Staging {
  readonly #warn: (message: string) => void;
  readonly #stopWriters: () => Promise<void>;
  readonly #inUse = new Map<string, string>();
  readonly #madeParents = new Set<string>();
  /** One folder may get thousands of clones, and is searched only for the first. */
  readonly #recovered = new Set<string>();

  /** `stopWriters` ends whatever may still write to a scratch folder. */
  constructor(warn: (message: string) => void, stopWriters: () => Promise<void>) {
    this.#warn = warn;
    this.#stopWriters = stopWriters;
  }

  /** Makes a scratch folder in `parent`. Parents that were made for it go with it if they stay empty. */
  make(parent: string): ScratchFolder {
    if (this.#recovered.size < this.#recovered.add(parent).size) this.recoverIn(parent);
    for (const folder of selfAndAncestors(parent)) if (!pathExists(folder)) this.#madeParents.add(folder);
    try {
      mkdirSync(parent, { recursive: true });
      const path = mkdtempSync(childPath(parent, scratchName('work')));
      this.#inUse.set(path, parent);
      return { path, release: () => this.#release(path, parent) };
    } catch (error) {
      this.#release(undefined, parent);
      throw error;
    }
  }

  /** Finishes or undoes what dead runs have left in a folder. */
  recoverIn(parent: string): void {
    const names = isFolder(parent) ? readdirSync(parent) : [];
    for (const name of names.filter((each) => each.startsWith(UNFINISHED_PREFIX)))
      this.recover(childPath(parent, name));
  }

  /** The same for one scratch folder. Gives the path of the folder whose removal it finished, if it was one. */
  recover(scratch: string): string | undefined {
    if (!isAbandoned(scratch)) return undefined;
    try {
      // Of two runs that find it, only one gets it.
      const ours = adopt(scratch);
      return ours && settle(ours);
    } catch (error) {
      this.#warn(`could not clear what an earlier run left in ${dirname(scratch)}: ${reasonOf(error)}`);
      return undefined;
    }
  }

  async use<T>(parent: string, work: (scratch: string) => T | Promise<T>): Promise<T> {
    const { path, release } = this.make(parent);
    try {
      return await work(path);
    } finally {
      release();
    }
  }

  async close(): Promise<void> {
    await this.#stopWriters();
    for (const [scratch, parent] of this.#inUse) this.#release(scratch, parent);
  }

  #release(scratch: string | undefined, parent: string): void {
    try {
      if (scratch && this.#inUse.delete(scratch)) settle(scratch);
    } catch (error) {
      this.#warn(`could not clear ${scratch}: ${reasonOf(error)}; look inside before you delete it`);
    }
    removeEmptyFolders(parent, (folder) => this.#madeParents.has(folder));
  }
}

export interface ScratchFolder {
  path: string;
  release: () => void;
}

/** Litter does not count, nor does the scratch folder of another run that is filling it. */
export function isEmptyFolder(path: string): boolean {
  const counts = (entry: Dirent): boolean => !isJunkFile(entry) && !isInUse(entry.name);
  return !isSymlink(path) && isFolder(path) && !readdirSync(path, { withFileTypes: true }).some(counts);
}
