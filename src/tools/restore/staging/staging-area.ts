// An item of the archive while it is put together in scratch folders.
//
// Each file has three paths: the saved one, which the archive uses and which all methods here take; the staged one in a
// scratch folder; and the final one. All that an archive has us write goes through this class, and only into
// directories that this class has made. So no name or symlink in an archive can lead a write elsewhere.

import {
  chmodSync,
  closeSync,
  fchmodSync,
  futimesSync,
  lstatSync,
  mkdirSync,
  openSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { TarMember } from '../../../archive/format.js';
import type { MemberContent } from '../../../archive/read.js';
import { isCleanPath } from '../../../archive/validate.js';
import { isInside } from '../../../files/paths.js';
import { encodeFileName } from '../../../files/raw-names.js';
import { unlessMissing } from '../../../files/read.js';
import { codeOf, Problem } from '../../../problem.js';
import type { PlacedFolder } from './destinations.js';

/** `create` moves a folder to its destination, `merge` adds to the clone that is there, and `keep` leaves that alone. */
export type Action = 'create' | 'merge' | 'keep';

export interface StagedFolder extends PlacedFolder {
  stagedPath: string;
  /** The scratch folder that holds it. Undefined for a folder that was split off another. */
  scratch?: string;
  action: Action;
}

export class StagingArea {
  /** What the archive had, by saved path. */
  readonly members = new Map<string, TarMember>();
  /** The manifest's folders, and those that were split off them. The innermost come first. */
  readonly folders: StagedFolder[];
  /** Each directory that was made here, with its final mode. That is set last, since a read-only one could not be filled. */
  readonly #directories = new Map<string, number | undefined>();

  constructor(readonly manifestFolders: readonly StagedFolder[]) {
    this.folders = manifestFolders.toSorted(innermostFirst);
  }

  folderOf(path: string): StagedFolder {
    const folder = isCleanPath(path)
      ? this.folders.find(({ saved }) => isInside(path, saved.path))
      : undefined;
    if (!folder) throw leadsElsewhere(path);
    return folder;
  }

  assertIsInItem(path: string): void {
    this.folderOf(path);
  }

  /** Like `folderOf`, but passes over the folders that were split off. */
  manifestFolderOf(path: string): StagedFolder {
    const folder = this.folders.find(
      (each) => isInside(path, each.saved.path) && this.manifestFolders.includes(each),
    );
    if (!folder) throw leadsElsewhere(path);
    return folder;
  }

  actionFor(path: string): Action {
    return this.folderOf(path).action;
  }

  /** Gives a directory an action of its own, as for a submodule that an existing clone lacks. */
  splitOff(path: string, action: Action, destination = this.finalPath(path)): void {
    const stagedPath = this.directory(path);
    this.folders.unshift({ saved: { path }, destination, isMovedIntoRoot: false, stagedPath, action });
    this.folders.sort(innermostFirst);
  }

  /** Only the last part of the result can be a symlink. */
  stagedPath(path: string): string {
    const { saved, stagedPath } = this.folderOf(path);
    if (path !== saved.path && !this.#directories.has(dirname(path))) throw leadsElsewhere(path);
    return stagedPath + path.slice(saved.path.length);
  }

  finalPath(path: string): string {
    const { saved, destination } = this.folderOf(path);
    return destination + path.slice(saved.path.length);
  }

  hasDirectory(path: string): boolean {
    return this.#directories.has(path);
  }

  /** The staged path of a regular file. Undefined if there is none, or a symlink. */
  regularFile(path: string): string | undefined {
    if (!isCleanPath(path) || !this.hasDirectory(dirname(path))) return undefined;
    const staged = this.stagedPath(path);
    return unlessMissing(() => lstatSync(encodeFileName(staged)))?.isFile() ? staged : undefined;
  }

  /** Makes a directory and those above it, unless they are there, and returns its staged path. */
  directory(path: string, mode?: number): string {
    if (!this.#directories.has(path)) this.create(path, (staged) => mkdirSync(staged), mode);
    this.#directories.set(path, this.#directories.get(path) ?? mode);
    return this.stagedPath(path);
  }

  /** Makes the directories above a path, and has `make` create it. `make` must fail if something is there. */
  create<T>(path: string, make: (staged: string | Buffer) => T, directoryMode?: number): T {
    if (path !== this.folderOf(path).saved.path) this.directory(dirname(path), directoryMode);
    try {
      return make(encodeFileName(this.stagedPath(path)));
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      throw this.members.has(path) ? leadsElsewhere(path) : this.collision(path);
    }
  }

  /** Writes a file in place of whatever is at that path. */
  replaceFile(path: string, content: string | Buffer): void {
    this.remove(path);
    this.create(path, (staged) => writeFileSync(staged, content, { flag: 'wx' }));
  }

  /** Removes a file, or a directory with all that is in it. */
  remove(path: string): void {
    if (!this.hasDirectory(dirname(path))) return;
    rmSync(encodeFileName(this.stagedPath(path)), { recursive: true, force: true });
    this.members.delete(path);
    if (!this.hasDirectory(path)) return;
    for (const paths of [this.members, this.#directories])
      for (const each of paths.keys()) if (isInside(each, path)) paths.delete(each);
  }

  /** Explains why a name is taken on a file system that ignores case. `written` are further paths that git has made. */
  collision(path: string, written: readonly string[] = []): Problem {
    const fold = (name: string): string => name.normalize().toLowerCase();
    const known = [...this.members.keys(), ...this.#directories.keys(), ...written];
    const other = known.find((each) => each !== path && fold(each) === fold(path));
    const names = `${this.finalPath(path)} and ${other ? this.finalPath(other) : 'another name'}`;
    return new Problem(
      'failed',
      `${names} collide on this file system; restore it on one that tells them apart`,
    );
  }

  async receive(member: TarMember, content: MemberContent): Promise<void> {
    const { path, type, mode, target = '' } = member;
    if (type === 'directory') {
      this.directory(path);
      this.#directories.set(path, mode);
    } else if (type === 'symlink') {
      this.create(path, (staged) => symlinkSync(encodeFileName(target), staged));
    } else {
      await this.#receiveFile(member, content);
    }
    this.members.set(path, member);
  }

  /** Call this last, for the folders that are to be created. */
  applyDirectoryModes(): void {
    for (const [path, mode] of [...this.#directories].reverse()) {
      const { saved, action } = this.folderOf(path);
      if (mode === undefined || action !== 'create') continue;
      // The top of a folder stays open to its owner, or it could not be moved.
      const finalMode = path === saved.path ? mode | 0o700 : mode;
      // When git deletes a ref, it also removes the directories that this leaves empty.
      unlessMissing(() => chmodSync(encodeFileName(this.stagedPath(path)), finalMode));
    }
  }

  async #receiveFile({ path, mode, mtime }: TarMember, content: MemberContent): Promise<void> {
    const descriptor = this.create(path, (staged) => openSync(staged, 'wx', 0o600));
    try {
      for await (const chunk of content) writeFileSync(descriptor, chunk);
      fchmodSync(descriptor, mode);
      futimesSync(descriptor, mtime, mtime);
    } finally {
      closeSync(descriptor);
    }
  }
}

function innermostFirst(a: StagedFolder, b: StagedFolder): number {
  return b.saved.path.length - a.saved.path.length;
}

function leadsElsewhere(path: string): Problem {
  return new Problem(
    'failed',
    `the archive's ${path.slice(0, 200)} would lead out of its folder, and is refused`,
  );
}
