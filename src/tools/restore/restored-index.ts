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
import type { Checkout } from '../../archive/format.js';
import { IndexFile, numbersOf } from '../../archive/index-file.js';
import type { Workbench } from '../../archive/workbench.js';
import { raw, textOf } from '../../files/raw-names.js';
import type { Assembly } from './assembly.js';

/** It has the names that the saved one had, and the plainest format. */
const PLAIN = ['core.protectHFS=false', 'core.protectNTFS=false', 'core.splitIndex=false', 'index.version=2'];

export async function makeIndex(
  assembly: Assembly,
  { gitDir, index }: Checkout,
  bench: Workbench,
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
export function refreshIndex(assembly: Assembly, checkout: Checkout, { algorithm }: Workbench): void {
  const file = assembly.file(`${checkout.gitDir}/index`);
  const index = file && IndexFile.parse(readFileSync(file), algorithm);
  if (!index) return;
  const times = checkout.index?.times.flatMap(([count, mtime]) => Array<number>(count).fill(mtime));
  for (const [place, entry] of index.entries.entries()) {
    const mtime = times?.[place] ?? (index.get(entry, 'ctime') === 0 ? index.get(entry, 'mtime') : 0);
    const path = `${checkout.workTree}/${textOf(entry.name)}`;
    const staged = mtime > 0 && assembly.hasFolder(dirname(path)) && assembly.staged(path);
    if (!staged || !numbersOf(staged)) continue;
    lutimesSync(raw(staged), mtime, mtime);
    index.set(entry, numbersOf(staged) ?? {});
  }
  // By this time git knows which files were written too late to be judged by theirs.
  const { mtime } = statSync(file);
  writeFileSync(file, index.toBuffer());
  utimesSync(file, mtime, mtime);
}
