// The small files that stand for LFS content in git's own objects.

import { lstatSync } from 'node:fs';
import { unlessMissing } from '../../files/read.js';
import { type Git, linesOf } from '../../git/git.js';
import type { Repository } from '../../git/repository.js';
import { askAboutFiles, unquoted } from '../../git/status/work-tree-from-git.js';

export interface Pointer {
  /** Of the content. */
  oid: string;
  size: number;
}

/** By git-lfs's specification. */
const LARGEST_POINTER = 1024;

export const pointerText = ({ oid, size }: Pointer): string =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${size}\n`;

/** The pointers among these objects, by their ids. */
async function readPointers(
  git: Git,
  repository: Repository,
  oids: readonly string[],
): Promise<Map<string, Pointer>> {
  if (oids.length === 0) return new Map();
  const rows = linesOf(await git.read(repository, ['cat-file', '--batch-check'], { input: oids }));
  const small = rows.flatMap((row) => {
    const [oid = '', type, size] = row.split(' ');
    return type === 'blob' && Number(size) < LARGEST_POINTER ? oid : [];
  });
  const text = await git.read(repository, ['cat-file', '--batch=pointer %(objectname)'], { input: small });
  const found = text.matchAll(
    /^pointer (\w+)\n\s*version \S+\r?\n(?:ext-.*\r?\n)*oid sha256:(\w{64})\r?\nsize (\d+)/gm,
  );
  return new Map([...found].map(([, blob = '', oid = '', size]) => [blob, { oid, size: Number(size) }]));
}

/** The content that a ref, a stash or an index leads to, and with `--reflog` a reflog too. */
export async function namedContent(
  git: Git,
  repository: Repository,
  ...more: string[]
): Promise<Set<string>> {
  const stashes = linesOf(
    await git
      .read(repository, ['rev-list', '--walk-reflogs', '--ignore-missing', 'refs/stash', '--'], { input: [] })
      .catch(() => ''),
  );
  const args = [
    'rev-list',
    '--objects',
    '--no-object-names',
    '--missing=allow-any',
    '--all',
    '--indexed-objects',
    ...more,
    '--stdin',
  ];
  const objects = linesOf(await git.read(repository, args, { input: stashes }));
  return new Set([...(await readPointers(git, repository, objects)).values()].map(({ oid }) => oid));
}

/** The files that are checked out with their content, and not just as pointers. */
export async function checkedOutContent(
  git: Git,
  repository: Repository,
): Promise<(Pointer & { file: string })[]> {
  const args = [
    '-c',
    'core.quotePath=true',
    'ls-files',
    '--stage',
    '--full-name',
    '--',
    ':(top,attr:filter=lfs)',
  ];
  const rows = [
    ...(await askAboutFiles(git, repository, args)).matchAll(/^100\d+ (\w+) \d\t(.*)$/gm),
  ].flatMap(([, blob = '', name = '']) => {
    const path = Buffer.concat([Buffer.from(`${repository.workTree}/`), unquoted(name)]);
    const stat = unlessMissing(() => lstatSync(path, { throwIfNoEntry: false }));
    return stat ? { blob, file: path.toString(), size: stat.size } : [];
  });
  const pointers = await readPointers(
    git,
    repository,
    rows.map(({ blob }) => blob),
  );
  return rows.flatMap(({ blob, file, size }) => {
    const pointer = pointers.get(blob);
    return pointer?.size === size ? { ...pointer, file } : [];
  });
}
