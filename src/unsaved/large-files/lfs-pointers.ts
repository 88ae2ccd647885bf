// Reads pointers: the small files that stand for LFS content in git's own objects.

import { lstatSync } from 'node:fs';
import { unlessMissing } from '../../files/read.js';
import { type Git, linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { askAboutFiles, unquoted } from '../../git/status/work-tree-from-git.js';

export interface Pointer {
  /** The SHA-256 of the content. */
  oid: string;
  size: number;
}

/** By git-lfs's specification, a pointer is smaller than this. */
const POINTER_SIZE_LIMIT = 1024;
/** A pointer as `git cat-file` prints it, after a header of our choice with the blob's id. */
const POINTER_IN_BATCH =
  /^pointer (\w+)\n\s*version \S+\r?\n(?:ext-.*\r?\n)*oid sha256:(\w{64})\r?\nsize (\d+)/gm;

export function pointerText({ oid, size }: Pointer): string {
  return `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${size}\n`;
}

/** The pointers among these git objects, by the ids of their blobs. */
async function readPointers(
  git: Git,
  repository: Repository,
  oids: readonly string[],
): Promise<Map<string, Pointer>> {
  const pointers = new Map<string, Pointer>();
  if (oids.length === 0) return pointers;
  const rows = linesOf(await git.read(repository, ['cat-file', '--batch-check'], { input: oids }));
  const smallBlobs = rows.flatMap((row) => {
    const [oid = '', type, size] = row.split(' ');
    return type === 'blob' && Number(size) < POINTER_SIZE_LIMIT ? oid : [];
  });
  const text = await git.read(repository, ['cat-file', '--batch=pointer %(objectname)'], {
    input: smallBlobs,
  });
  for (const [, blob = '', oid = '', size] of text.matchAll(POINTER_IN_BATCH))
    pointers.set(blob, { oid, size: Number(size) });
  return pointers;
}

/** The ids of the LFS content that a ref, a stash or an index leads to. */
export async function referencedContent(
  git: Git,
  repository: Repository,
  { withReflogs = false } = {},
): Promise<Set<string>> {
  const listStashes = ['rev-list', '--walk-reflogs', '--ignore-missing', 'refs/stash', '--'];
  const stashes = linesOf(await git.read(repository, listStashes, { input: [] }).catch(() => ''));
  const listObjects = [
    'rev-list',
    '--objects',
    '--no-object-names',
    '--missing=allow-any',
    '--all',
    '--indexed-objects',
  ];
  if (withReflogs) listObjects.push('--reflog');
  const objects = linesOf(await git.read(repository, [...listObjects, '--stdin'], { input: stashes }));
  const pointers = await readPointers(git, repository, objects);
  return new Set([...pointers.values()].map(({ oid }) => oid));
}

/** The files that are checked out with their content, and not just as pointers. */
export async function checkedOutContent(
  git: Git,
  repository: Repository,
): Promise<(Pointer & { file: string })[]> {
  const listFiles = ['-c', 'core.quotePath=true', 'ls-files', '--stage', '--full-name'];
  const listing = await askAboutFiles(git, repository, [...listFiles, '--', ':(top,attr:filter=lfs)']);
  const files: { blob: string; file: string; size: number }[] = [];
  for (const [, blob = '', name = ''] of listing.matchAll(/^100\d+ (\w+) \d\t(.*)$/gm)) {
    const path = Buffer.concat([Buffer.from(`${repository.workTree}/`), unquoted(name)]);
    const stat = unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }));
    if (stat) files.push({ blob, file: path.toString(), size: stat.size });
  }
  const blobs = files.map(({ blob }) => blob);
  const pointers = await readPointers(git, repository, blobs);
  return files.flatMap(({ blob, file, size }) => {
    const pointer = pointers.get(blob);
    return pointer?.size === size ? { ...pointer, file } : [];
  });
}
