// Lists the files that differ between two commits, and finds them on disk.
//
// A file name need not be UTF-8. So git is asked to quote names, and a path is kept as a "byte string",
// which has one character for each byte of the name.
import { type BigIntStats, lstatSync } from 'node:fs';
import { unlessMissing } from '../../files/read.js';
import { type Git, linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import { unquoted } from '../status/work-tree-from-git.js';

/** Git's file modes. A gitlink is the entry of a submodule. */
export const MODE = { absent: '000000', symlink: '120000', gitlink: '160000' } as const;

export const QUOTE_PATHS = ['-c', 'core.quotePath=true'];

export interface TreeEntry {
  mode: string;
  oid: string;
}

export interface FileChange {
  /** The path as a byte string. */
  path: string;
  /** The path as git quotes it, which git also takes on its standard input. */
  quotedPath: string;
  before: TreeEntry;
  after: TreeEntry;
}

export function byteStringOf(quotedPath: string): string {
  return unquoted(quotedPath).toString('latin1');
}

/** A byte string as ordinary text. */
export function textOf(path: string): string {
  return Buffer.from(path, 'latin1').toString();
}

export function absolutePath({ workTree }: Repository, path: string): Buffer {
  return Buffer.concat([Buffer.from(`${workTree}/`), Buffer.from(path, 'latin1')]);
}

/** Undefined if nothing is there. A symlink is not followed. */
export function statInWorktree(worktree: Repository, path: string): BigIntStats | undefined {
  const file = absolutePath(worktree, path);
  return unlessMissing(() => lstatSync(file, { bigint: true, throwIfNoEntry: false }));
}

/** Parses `:OLD_MODE NEW_MODE OLD_ID NEW_ID STATUS<tab>PATH`. */
function parseRawDiffLine(line: string): FileChange {
  const [fields = '', quotedPath = ''] = line.slice(1).split('\t');
  const [oldMode = '', newMode = '', oldOid = '', newOid = ''] = fields.split(' ');
  return {
    path: byteStringOf(quotedPath),
    quotedPath,
    before: { mode: oldMode, oid: oldOid },
    after: { mode: newMode, oid: newOid },
  };
}

export async function changedFiles(
  git: Git,
  worktree: Repository,
  from: string,
  to: string,
): Promise<FileChange[]> {
  const args = [...QUOTE_PATHS, 'diff-tree', '-r', '--no-renames', '--ignore-submodules=none', from, to];
  return linesOf(await git.run(worktree, args)).map(parseRawDiffLine);
}
