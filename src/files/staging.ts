import { mkdirSync, mkdtempSync, rmdirSync, rmSync } from 'node:fs';
import { reasonOf } from '../problem.js';
import { child, upwards } from './paths.js';
import { isTaken } from './read.js';

/** Starts the name of a folder in which a clone, move or removal is under way. */
export const UNFINISHED_PREFIX = '.ggman-unfinished-';

/** Removes `folder` and those above it for as long as they are empty and `mayGo`. */
export function removeEmptyFolders(folder: string, mayGo: (folder: string) => boolean): void {
  for (const candidate of upwards(folder)) {
    if (!mayGo(candidate)) return;
    try {
      if (isTaken(candidate)) rmdirSync(candidate);
    } catch {
      return;
    }
  }
}

/**
 * Scratch folders beside a destination. Work is put together in one and renamed into place, so that
 * half of it never looks like a repository. The scan passes over them.
 */
export class Staging {
  readonly #warn: (message: string) => void;
  readonly #stopWriters: () => Promise<void>;
  readonly #inUse = new Map<string, string>();
  readonly #madeParents = new Set<string>();

  /** `stopWriters` ends whatever may still write to a scratch folder. */
  constructor(warn: (message: string) => void, stopWriters: () => Promise<void>) {
    this.#warn = warn;
    this.#stopWriters = stopWriters;
  }

  /** Makes a scratch folder in `parent`. Parents that were made for it go with it if they stay empty. */
  make(parent: string): Scratch {
    for (const folder of upwards(parent)) if (!isTaken(folder)) this.#madeParents.add(folder);
    try {
      mkdirSync(parent, { recursive: true });
      const path = mkdtempSync(child(parent, UNFINISHED_PREFIX));
      this.#inUse.set(path, parent);
      return { path, release: () => this.#release(path, parent) };
    } catch (error) {
      this.#release(undefined, parent);
      throw error;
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
      if (scratch && this.#inUse.delete(scratch)) rmSync(scratch, { recursive: true, force: true });
    } catch (error) {
      this.#warn(`could not remove ${scratch}: ${reasonOf(error)}; delete it yourself`);
    }
    removeEmptyFolders(parent, (folder) => this.#madeParents.has(folder));
  }
}

export interface Scratch {
  path: string;
  release: () => void;
}
