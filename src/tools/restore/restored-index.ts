// The index of a restored work tree, which `tools/save/saved-index.ts` has blanked or left out.

import {
  chmodSync,
  constants,
  copyFileSync,
  lutimesSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { SavedWorkTree } from '../../archive/format.js';
import { EditableIndex, statDataOf } from '../../archive/index-file.js';
import type { IsolatedGit } from '../../archive/isolated-git.js';
import { decodeFileName, encodeFileName } from '../../files/raw-names.js';
import type { StagingArea } from './staging-area.js';

/** It has the names that the saved one had, and the plainest format. */
const PLAIN = ['core.protectHFS=false', 'core.protectNTFS=false', 'core.splitIndex=false', 'index.version=2'];

export async function makeIndex(
  assembly: StagingArea,
  { gitDir, index }: SavedWorkTree,
  bench: IsolatedGit,
): Promise<void> {
  if (!index) return;
  const made = `${bench.scratch.path}/made-index`;
  const args = [...PLAIN.flatMap((setting) => ['-c', setting]), 'read-tree', '--', index.tree];
  await bench.lines(args, undefined, { GIT_INDEX_FILE: made });
  assembly.create(`${gitDir}/index`, (file) => {
    copyFileSync(made, file, constants.COPYFILE_EXCL);
    chmodSync(file, index.mode);
    utimesSync(file, index.mtime, index.mtime);
  });
  rmSync(made);
}

/** To be called once all files are there. Each file that git knew as unchanged also gets its time back. */
export function refreshIndex(
  assembly: StagingArea,
  checkout: SavedWorkTree,
  { algorithm }: IsolatedGit,
): void {
  const file = assembly.file(`${checkout.gitDir}/index`);
  const index = file && EditableIndex.parse(readFileSync(file), algorithm);
  if (!index) return;
  const times = checkout.index?.times.flatMap(([count, mtime]) => Array<number>(count).fill(mtime));
  for (const [place, entry] of index.entries.entries()) {
    const mtime = times?.[place] ?? (index.get(entry, 'ctime') === 0 ? index.get(entry, 'mtime') : 0);
    const path = `${checkout.workTree}/${decodeFileName(entry.name)}`;
    const staged = mtime > 0 && assembly.hasFolder(dirname(path)) && assembly.staged(path);
    if (!staged || !statDataOf(staged)) continue;
    lutimesSync(encodeFileName(staged), mtime, mtime);
    index.set(entry, statDataOf(staged) ?? {});
  }
  // By this time git knows which files were written too late to be judged by theirs.
  const { mtime } = statSync(file);
  writeFileSync(file, index.toBuffer());
  utimesSync(file, mtime, mtime);
}
