// This folder has what every command needs of the file system: paths (paths.ts), safe reads (read.ts), the
// roots and a URL's folder under them (roots.ts, places.ts), and scratch folders, which this file hands out.
//
// A clone, move or restore is put together in a scratch folder beside its destination and then renamed, so
// half of it never looks like a repository. A scan passes over scratch folders. If a run is killed, the next
// run that works in the same folder sees by the name that the owner is gone (scratch-name.ts), and finishes
// or undoes the job (journal.ts).

import { type Dirent, mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { reasonOf } from '../problem.js';
import { finishOrUndo } from './journal.js';
import { isJunkFile } from './junk-files.js';
import { childPath, selfAndAncestors } from './paths.js';
import { isFolder, isRealFolder, pathExists } from './read.js';
import { removeEmptyFolders } from './remove.js';
import { isAbandoned, isInUse, scratchName, takeOver, UNFINISHED_PREFIX } from './scratch-name.js';

export interface ScratchFolder {
  path: string;
  /** Applies the folder's journal, if it has one, and removes the folder. */
  release: () => void;
}

/** The scratch folders of one run. */
export class Staging {
  readonly #warn: (message: string) => void;
  readonly #stopWriters: () => Promise<void>;
  readonly #inUse = new Set<ScratchFolder>();
  readonly #createdParents = new Set<string>();
  /** One folder may get thousands of clones, so it is searched for abandoned scratch folders only once. */
  readonly #searchedParents = new Set<string>();

  /** `stopWriters` ends every process that may still write to a scratch folder. */
  constructor(warn: (message: string) => void, stopWriters: () => Promise<void>) {
    this.#warn = warn;
    this.#stopWriters = stopWriters;
  }

  /**
   * Makes a scratch folder in `parent`. Missing parents are made too, and removed again if they stay empty.
   */
  make(parent: string): ScratchFolder {
    if (!this.#searchedParents.has(parent)) {
      this.#searchedParents.add(parent);
      this.recoverIn(parent);
    }
    for (const folder of selfAndAncestors(parent)) {
      if (!pathExists(folder)) this.#createdParents.add(folder);
    }
    try {
      mkdirSync(parent, { recursive: true });
      const path = mkdtempSync(childPath(parent, scratchName('work')));
      const scratch: ScratchFolder = { path, release: () => this.#release(scratch) };
      this.#inUse.add(scratch);
      return scratch;
    } catch (error) {
      this.#removeCreatedParents(parent);
      throw error;
    }
  }

  /** Runs `work` with a scratch folder in `parent`, and releases that folder afterwards. */
  async use<T>(parent: string, work: (scratch: string) => T | Promise<T>): Promise<T> {
    const { path, release } = this.make(parent);
    try {
      return await work(path);
    } finally {
      release();
    }
  }

  /** Finishes or undoes the jobs that killed runs have left in a folder. */
  recoverIn(parent: string): void {
    if (!isFolder(parent)) return;
    for (const name of readdirSync(parent)) {
      if (name.startsWith(UNFINISHED_PREFIX)) this.recover(childPath(parent, name));
    }
  }

  /** `recoverIn` for one scratch folder. If the job was a removal, this returns the path that was removed. */
  recover(scratch: string): string | undefined {
    if (!isAbandoned(scratch)) return undefined;
    try {
      const ownPath = takeOver(scratch);
      return ownPath && finishOrUndo(ownPath);
    } catch (error) {
      this.#warn(`could not clear what an earlier run left in ${dirname(scratch)}: ${reasonOf(error)}`);
      return undefined;
    }
  }

  /** Releases the scratch folders that are still in use, as after a Ctrl-C. */
  async close(): Promise<void> {
    await this.#stopWriters();
    for (const scratch of this.#inUse) scratch.release();
  }

  #release(scratch: ScratchFolder): void {
    const { path } = scratch;
    const wasInUse = this.#inUse.delete(scratch);
    try {
      if (wasInUse) finishOrUndo(path);
    } catch (error) {
      this.#warn(`could not clear ${path}: ${reasonOf(error)}; look inside before you delete it`);
    }
    this.#removeCreatedParents(dirname(path));
  }

  #removeCreatedParents(parent: string): void {
    removeEmptyFolders(parent, (folder) => this.#createdParents.has(folder));
  }
}

/**
 * Files such as `.DS_Store` do not count, and nor does the scratch folder of a run that is filling the
 * folder.
 */
export function isEmptyFolder(path: string): boolean {
  const counts = (entry: Dirent): boolean => !isJunkFile(entry) && !isInUse(entry.name);
  return isRealFolder(path) && !readdirSync(path, { withFileTypes: true }).some(counts);
}
