// The files that a checkout would write or delete, and what of a person's lies in their way.
import { type BigIntStats, lstatSync, readdirSync } from 'node:fs';
import { unlessMissing } from '../../files/read.js';
import { type Git, linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import { unquoted } from '../status/work-tree-from-git.js';

export const GITLINK = '160000';
export const ABSENT = '000000';
/** Quoted, a name that is not UTF-8 passes through us unharmed. */
export const QUOTING = ['-c', 'core.quotePath=true'];

export interface Touched {
  /** As git quotes it. */
  name: string;
  before: { mode: string; oid: string };
  after: { mode: string; oid: string };
}

export async function touchedBetween(
  git: Git,
  worktree: Repository,
  from: string,
  to: string,
): Promise<Touched[]> {
  const args = [...QUOTING, 'diff-tree', '-r', '--no-renames', '--ignore-submodules=none', from, to];
  return linesOf(await git.run(worktree, args)).map((row) => {
    const [fields = '', name = ''] = row.slice(1).split('\t');
    const [oldMode = '', newMode = '', oldOid = '', newOid = ''] = fields.split(' ');
    return { name, before: { mode: oldMode, oid: oldOid }, after: { mode: newMode, oid: newOid } };
  });
}

/** A path as a string of its bytes. */
export const bytesOf = (name: string): string => unquoted(name).toString('latin1');

export function onDisk({ workTree }: Repository, bytes: string): Buffer {
  return Buffer.concat([Buffer.from(`${workTree}/`), Buffer.from(bytes, 'latin1')]);
}

function statAt(worktree: Repository, path: string): BigIntStats | undefined {
  return unlessMissing(() => lstatSync(onDisk(worktree, path), { bigint: true, throwIfNoEntry: false }));
}

/** Files that git does not track, where new ones would go. Git itself would overwrite those that it ignores. */
function untrackedInTheWay(worktree: Repository, touched: readonly Touched[]): string[] {
  // By inode, since a file system may take two spellings for one name.
  const leaving = new Set(
    touched.flatMap(({ name, before }) =>
      before.mode === ABSENT ? [] : (statAt(worktree, bytesOf(name))?.ino ?? []),
    ),
  );
  function strangersAt(path: string, stat: BigIntStats): string[] {
    if (!stat.isDirectory()) return leaving.has(stat.ino) ? [] : [path];
    for (const entry of readdirSync(onDisk(worktree, path), 'latin1')) {
      const inner = statAt(worktree, `${path}/${entry}`);
      const found = inner ? strangersAt(`${path}/${entry}`, inner) : [];
      if (found.length > 0) return found;
    }
    return [];
  }

  return touched.flatMap(({ name, before, after }) => {
    if (after.mode === ABSENT || (before.mode !== ABSENT && before.mode !== GITLINK)) return [];
    const parts = bytesOf(name).split('/');
    for (let depth = 1; depth <= parts.length; depth++) {
      const path = parts.slice(0, depth).join('/');
      const stat = statAt(worktree, path);
      if (!stat) break;
      const needsFolder = depth < parts.length || after.mode === GITLINK;
      if (!needsFolder || !stat.isDirectory()) return strangersAt(path, stat);
    }
    return [];
  });
}

/** The changed, untracked and ignored files that these changes would touch. */
export async function filesInTheWay(
  git: Git,
  worktree: Repository,
  touched: readonly Touched[],
): Promise<string[]> {
  const status = [
    'status',
    '--porcelain=v2',
    '--untracked-files=no',
    '--no-renames',
    '--ignore-submodules=all',
  ];
  const rows = (await git.read(worktree, [...QUOTING, ...status])).matchAll(
    /^1 .(.) \S+ \d+ (\d+) \d+ \w+ (\w+) (.+)$/gm,
  );
  const changes = new Map(
    [...rows].map(([, unstaged, mode, oid, name = '']) => [bytesOf(name), { unstaged, mode, oid }]),
  );
  // What is staged just as it will be is not touched. So a move that got as far as the index can be finished.
  const open = touched.filter(({ name, after }) => {
    const { unstaged, mode, oid } = changes.get(bytesOf(name)) ?? {};
    if (unstaged !== '.' || mode !== after.mode || oid !== after.oid) return true;
    return mode === ABSENT && statAt(worktree, bytesOf(name))?.isDirectory() === false;
  });
  const edited = open.map(({ name }) => bytesOf(name)).filter((path) => changes.has(path));
  return [...new Set([...edited, ...untrackedInTheWay(worktree, open)])].map((path) =>
    Buffer.from(path, 'latin1').toString(),
  );
}
