// The files that go into one item of the archive. The list also remembers how each file and folder looked when it was
// first seen, and so can tell whether any has changed since.

import { lstatSync, type Stats, statSync } from 'node:fs';
import type { MemberToWrite } from '../../archive/write.js';
import { encodeFileName, linkTarget } from '../../files/raw-names.js';

export interface Change {
  path: string;
  /** Present if the file is a ref, an index or the like: the git folder that it belongs to. */
  commonDir?: string;
}

function fingerprintOf({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${mode} ${size} ${mtimeMs} ${ctimeMs}`;
}

export class MemberList {
  readonly byPath = new Map<string, MemberToWrite>();
  readonly #fingerprints = new Map<string, string>();
  /** For each file of git's state, its git folder. */
  readonly #gitState = new Map<string, string>();
  readonly #followedLinks = new Set<string>();

  /** From now on, the symlink at this path counts as what it leads to. */
  followLink(path: string): void {
    this.#followedLinks.add(path);
  }

  stat(path: string): Stats {
    const name = encodeFileName(path);
    return this.#followedLinks.has(path) ? statSync(name) : lstatSync(name);
  }

  /** Remembers how a path looks, without adding it to the item. */
  watch(path: string, stat: Stats): void {
    this.#fingerprints.set(path, fingerprintOf(stat));
  }

  hasSeen(path: string): boolean {
    return this.#fingerprints.has(path);
  }

  /** Marks a file that must fit the pack of its git folder, such as a ref. */
  markAsGitState(path: string, commonDir: string): void {
    this.#gitState.set(path, commonDir);
  }

  /** Adds a file, a symlink or a folder without its content. Pipes, sockets and devices have nothing to keep. */
  add(path: string, stat: Stats): void {
    const mode = stat.mode & 0o7777;
    const mtime = Math.max(0, Math.floor(stat.mtimeMs / 1000));
    if (stat.isDirectory()) {
      this.byPath.set(path, { path, type: 'directory', mode, mtime, size: 0 });
    } else if (stat.isFile()) {
      this.byPath.set(path, { path, type: 'file', mode, mtime, size: stat.size });
      this.watch(path, stat);
    } else if (stat.isSymbolicLink()) {
      this.byPath.set(path, { path, type: 'symlink', mode, mtime, size: 0, target: linkTarget(path) });
      this.watch(path, stat);
    }
  }

  /** The members in the order of the archive, in which a folder comes before what is in it. */
  sorted(): MemberToWrite[] {
    return [...this.byPath.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  firstChange(): Change | undefined {
    return this.#firstChangeAmong(this.#fingerprints.keys());
  }

  firstChangeOfGitState(): Change | undefined {
    return this.#firstChangeAmong(this.#gitState.keys());
  }

  #firstChangeAmong(paths: Iterable<string>): Change | undefined {
    for (const path of paths)
      if (this.#hasChanged(path)) return { path, commonDir: this.#gitState.get(path) };
    return undefined;
  }

  #hasChanged(path: string): boolean {
    try {
      return fingerprintOf(this.stat(path)) !== this.#fingerprints.get(path);
    } catch {
      return true;
    }
  }
}
