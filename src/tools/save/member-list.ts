import { lstatSync, type Stats, statSync } from 'node:fs';
import type { MemberToWrite } from '../../archive/write.js';
import { encodeFileName, linkTarget, namesIn } from '../../files/raw-names.js';
import { unlessMissing } from '../../files/read.js';
import { Problem } from '../../problem.js';

export class Changed extends Problem {
  constructor(path: string) {
    super('failed', `${path} keeps changing while it is read; stop what writes there, and save again`);
  }
}

const stampOf = ({ ino, mode, size, mtimeMs, ctimeMs }: Stats): string =>
  `${ino} ${mode} ${size} ${mtimeMs} ${ctimeMs}`;

/** The files that go into one item, and the means to tell that nothing which was looked at has changed since. */
export class MemberList {
  readonly entries = new Map<string, MemberToWrite>();
  readonly #stamps = new Map<string, string>();
  readonly #followed = new Set<string>();

  /** From now on, a symlink at this path counts as what it leads to. */
  follow(path: string): void {
    this.#followed.add(path);
  }

  look(path: string): Stats {
    return (this.#followed.has(path) ? statSync : lstatSync)(encodeFileName(path));
  }

  /** The item depends on this staying as it is. */
  watch(path: string, stat: Stats): void {
    this.#stamps.set(path, stampOf(stat));
  }

  isWatched(path: string): boolean {
    return this.#stamps.has(path);
  }

  names(folder: string, stat: Stats): string[] {
    this.watch(folder, stat);
    return namesIn(folder);
  }

  /** Pipes, sockets and devices have nothing to keep. */
  keep(path: string, stat: Stats): void {
    const common = {
      path,
      mode: stat.mode & 0o7777,
      mtime: Math.max(0, Math.floor(stat.mtimeMs / 1000)),
      size: 0,
    };
    if (stat.isDirectory()) return void this.entries.set(path, { ...common, type: 'directory' });
    if (stat.isFile()) this.entries.set(path, { ...common, type: 'file', size: stat.size });
    else if (stat.isSymbolicLink())
      this.entries.set(path, { ...common, type: 'symlink', target: linkTarget(path) });
    else return;
    this.watch(path, stat);
  }

  confirm(): void {
    for (const [path, stamp] of this.#stamps) {
      const stat = unlessMissing(() => this.look(path));
      if (!stat || stampOf(stat) !== stamp) throw new Changed(path);
    }
  }
}
