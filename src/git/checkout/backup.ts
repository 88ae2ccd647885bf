// Keeps the files that a move of a worktree to another commit (move.ts) will replace or delete, until that move is over.
//
// Whatever stops git from writing a new file, such as a broken smudge filter or a full disk, usually stops it from
// writing the old one back too. So each old file gets a hard link in the git folder. A link copies no data, and it
// keeps the old content, because git deletes a file before it writes the new version.
import {
  type BigIntStats,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmdirSync,
  unlinkSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { quote } from '../../process/quote.js';
import type { Reaper } from '../../process/reaper.js';
import type { Repository } from '../repository.js';
import { absolutePath, type FileChange, MODE, statInWorktree } from './changed-files.js';

interface OldFile {
  stat: BigIntStats;
  /** Undefined for a symlink or a submodule, and where the file system cannot make the link. */
  link: string | undefined;
}

export class Backup {
  readonly #worktree: Repository;
  readonly #reaper: Reaper;
  /** By path. A file that a sparse checkout leaves out is not here. */
  readonly #oldFiles = new Map<string, OldFile>();
  #folder: string | undefined;
  #cancelCleanup: (() => void) | undefined;

  constructor(worktree: Repository, changes: readonly FileChange[], reaper: Reaper) {
    this.#worktree = worktree;
    this.#reaper = reaper;
    for (const { path, before } of changes) {
      const stat = before.mode === MODE.absent ? undefined : statInWorktree(worktree, path);
      if (!stat) continue;
      const link = stat.isFile() ? this.#tryLink(path) : undefined;
      this.#oldFiles.set(path, { stat, link });
    }
  }

  /** True if a tracked file was at this path before the move. */
  hadFile(path: string): boolean {
    return this.#oldFiles.has(path);
  }

  /** True if the file that is at this path is still the one from before the move. */
  isOldFile(path: string, stat: BigIntStats): boolean {
    const old = this.#oldFiles.get(path)?.stat;
    return old?.ino === stat.ino && old.mtimeNs === stat.mtimeNs;
  }

  /** Puts an old file back at its path, which must be free. Returns false if it has no link, or cannot be put there. */
  restore(path: string): boolean {
    const link = this.#oldFiles.get(path)?.link;
    if (link === undefined) return false;
    try {
      mkdirSync(absolutePath(this.#worktree, dirname(path)), { recursive: true });
      renameSync(link, absolutePath(this.#worktree, path));
      return true;
    } catch {
      return false;
    }
  }

  discard(): void {
    if (this.#folder === undefined) return;
    try {
      // This takes a third of the time of a recursive `rmSync`, which first looks at each file.
      for (const name of readdirSync(this.#folder)) unlinkSync(`${this.#folder}/${name}`);
      rmdirSync(this.#folder);
      this.#cancelCleanup?.();
    } catch {
      // The move is over, so this is no failure. The reaper tries again when the run ends.
    }
  }

  #tryLink(path: string): string | undefined {
    try {
      if (this.#folder === undefined) {
        this.#folder = mkdtempSync(`${this.#worktree.gitDir}/ggman-old-files-`);
        // The reaper removes the folder if we are killed before `discard`.
        this.#cancelCleanup = this.#reaper.add(`rm -rf ${quote(this.#folder)}`);
      }
      const link = `${this.#folder}/${this.#oldFiles.size}`;
      linkSync(absolutePath(this.#worktree, path), link);
      return link;
    } catch {
      return undefined;
    }
  }
}
