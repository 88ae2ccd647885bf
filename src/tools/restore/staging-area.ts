// An item as it is put together in scratch folders. All that an archive has us write goes through here, and only
// into folders that were made here, so no name or symlink can lead it elsewhere.

import {
  chmodSync,
  closeSync,
  fchmodSync,
  futimesSync,
  lstatSync,
  mkdirSync,
  openSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { SavedFolder, TarMember } from '../../archive/format.js';
import { isCleanPath } from '../../archive/read.js';
import { isInside } from '../../files/paths.js';
import { encodeFileName } from '../../files/raw-names.js';
import { unlessMissing } from '../../files/read.js';
import { codeOf, Problem } from '../../problem.js';

/** A tree on its way. */
export interface Part {
  tree: SavedFolder;
  destination: string;
  /** Where it is put together. */
  staged: string;
  /** Whether it is to be put at its destination, which nothing else has taken. */
  isFree: boolean;
}

const refused = (path: string): Problem =>
  new Problem('failed', `the archive's ${path} would lead out of its folder, and is refused`);

/** Its methods take the paths of the machine that saved the item. */
export class StagingArea {
  readonly members = new Map<string, TarMember>();
  /** With the mode that each is to get in the end: one that is read-only could not be filled. */
  readonly #folders = new Map<string, number | undefined>();

  constructor(readonly parts: Part[]) {}

  partOf(path: string): Part {
    const around = isCleanPath(path) ? this.parts.filter(({ tree }) => isInside(path, tree.path)) : [];
    const [part] = around.sort((a, b) => b.tree.path.length - a.tree.path.length);
    if (!part) throw refused(path);
    return part;
  }

  /** Where a path is now. Only the last of its parts may be a symlink. */
  staged(path: string): string {
    const { tree, staged } = this.partOf(path);
    if (path !== tree.path && !this.#folders.has(dirname(path))) throw refused(path);
    return staged + path.slice(tree.path.length);
  }

  /** Where a path will be. */
  final(path: string): string {
    const { tree, destination } = this.partOf(path);
    return destination + path.slice(tree.path.length);
  }

  hasFolder(path: string): boolean {
    return this.#folders.has(path);
  }

  /** Where a plain file is now, if there is one. */
  file(path: string): string | undefined {
    const staged = isCleanPath(path) && this.hasFolder(dirname(path)) ? this.staged(path) : undefined;
    return staged && unlessMissing(() => lstatSync(encodeFileName(staged)))?.isFile() ? staged : undefined;
  }

  /** Makes a folder and those above it, unless they are there, and gives where it is now. */
  folder(path: string, mode?: number): string {
    if (!this.#folders.has(path)) {
      this.create(path, (staged) => mkdirSync(staged), mode);
      this.#folders.set(path, undefined);
    }
    if (this.#folders.get(path) === undefined) this.#folders.set(path, mode);
    return this.staged(path);
  }

  /** `make` must fail where something is there. */
  create<T>(path: string, make: (staged: string | Buffer) => T, folderMode?: number): T {
    if (path !== this.partOf(path).tree.path) this.folder(dirname(path), folderMode);
    try {
      return make(encodeFileName(this.staged(path)));
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      throw this.members.has(path) ? refused(path) : this.collision(path);
    }
  }

  /** `more` are the paths that something else has written. */
  collision(path: string, more: readonly string[] = []): Problem {
    const fold = (name: string): string => name.normalize().toLowerCase();
    const other = [...this.members.keys(), ...this.#folders.keys(), ...more].find(
      (each) => each !== path && fold(each) === fold(path),
    );
    const names = `${this.final(path)} and ${other ? this.final(other) : 'another name'}`;
    return new Problem(
      'failed',
      `${names} collide on this file system; restore it on one that tells them apart`,
    );
  }

  async receive(member: TarMember, content: AsyncIterable<Buffer> | Buffer[]): Promise<void> {
    const { path, type, mode, mtime, target = '' } = member;
    if (type === 'directory') {
      this.folder(path);
      this.#folders.set(path, mode);
    } else if (type === 'symlink') this.create(path, (staged) => symlinkSync(encodeFileName(target), staged));
    else {
      const descriptor = this.create(path, (staged) => openSync(staged, 'wx', 0o600));
      try {
        for await (const chunk of content) writeFileSync(descriptor, chunk);
        fchmodSync(descriptor, mode);
        futimesSync(descriptor, mtime, mtime);
      } finally {
        closeSync(descriptor);
      }
    }
    this.members.set(path, member);
  }

  /** The top of a tree stays open to its owner, or it could not be moved. */
  setFolderModes(): void {
    for (const [path, mode] of [...this.#folders].reverse()) {
      const { tree, isFree } = this.partOf(path);
      if (mode !== undefined && isFree)
        chmodSync(encodeFileName(this.staged(path)), path === tree.path ? mode | 0o700 : mode);
    }
  }
}
