// Completes the index of a restored work tree. Save has blanked its stat data, or has left it out as just a tree (see
// `src/archive/index-file.ts`).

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
import type { IndexAsTree, SavedWorkTree } from '../../../archive/format.js';
import { configArgs } from '../../../archive/git-text.js';
import { type EditableEntry, EditableIndex, statDataOf } from '../../../archive/index-file.js';
import type { IsolatedGit } from '../../../archive/isolated-git.js';
import { decodeFileName, encodeFileName } from '../../../files/raw-names.js';
import type { StagingArea } from './staging-area.js';

/** With these, git accepts all the names that the saved index had, and writes its plainest format. */
export const PLAIN_INDEX = configArgs([
  'core.protectHFS=false',
  'core.protectNTFS=false',
  'core.splitIndex=false',
  'index.version=2',
]);

/** An entry whose file git knew as unchanged when it was saved. */
interface CleanEntry {
  entry: EditableEntry;
  /** The saved path of its file. */
  path: string;
  mtime: number;
}

/** Writes the index if the archive has only the id of its tree. */
export async function makeIndexFromTree(
  staging: StagingArea,
  git: IsolatedGit,
  { gitDir, index }: SavedWorkTree,
): Promise<void> {
  if (!index) return;
  const made = `${git.scratch.path}/made-index`;
  await git.text([...PLAIN_INDEX, 'read-tree', '--', index.tree], { env: { GIT_INDEX_FILE: made } });
  staging.create(`${gitDir}/index`, (file) => {
    copyFileSync(made, file, constants.COPYFILE_EXCL);
    chmodSync(file, index.mode);
    utimesSync(file, index.mtime, index.mtime);
  });
  rmSync(made);
}

/** Call this once all files are there. Each file that git knew as unchanged gets its time back, and its entry its stat data. */
export function refreshIndex(staging: StagingArea, git: IsolatedGit, checkout: SavedWorkTree): void {
  const file = staging.regularFile(`${checkout.gitDir}/index`);
  if (!file) return;
  const index = EditableIndex.parse(readFileSync(file), git.algorithm);
  if (!index) return;
  for (const { entry, path, mtime } of cleanEntries(index, checkout)) {
    if (!staging.hasDirectory(dirname(path))) continue;
    const staged = staging.stagedPath(path);
    if (!statDataOf(staged)) continue;
    lutimesSync(encodeFileName(staged), mtime, mtime);
    index.set(entry, statDataOf(staged) ?? {});
  }
  // By the time of the index itself, git knows which files were written too late to be judged by theirs.
  const { mtime } = statSync(file);
  writeFileSync(file, index.toBuffer());
  utimesSync(file, mtime, mtime);
}

/** The saved paths of the files that git knew as unchanged. This works only before `refreshIndex`. */
export function cleanPaths(staging: StagingArea, git: IsolatedGit, checkout: SavedWorkTree): Set<string> {
  const file = staging.regularFile(`${checkout.gitDir}/index`);
  const index = file ? EditableIndex.parse(readFileSync(file), git.algorithm) : undefined;
  return new Set(index ? cleanEntries(index, checkout).map(({ path }) => path) : []);
}

/**
 * The entries whose files were unchanged at the save. For an index that was saved as a tree, the manifest lists their
 * times. In an index that was saved as a file, they have a ctime of 0 and have kept their mtime.
 */
function cleanEntries(index: EditableIndex, checkout: SavedWorkTree): CleanEntry[] {
  const listedTimes = runLengthDecode(checkout.index?.times ?? []);
  const clean: CleanEntry[] = [];
  for (const entry of index.entries) {
    const isBlanked = index.get(entry, 'ctime') === 0;
    const mtime = listedTimes.next().value ?? (isBlanked ? index.get(entry, 'mtime') : 0);
    if (mtime > 0) clean.push({ entry, path: `${checkout.workTree}/${decodeFileName(entry.name)}`, mtime });
  }
  return clean;
}

function* runLengthDecode(runs: IndexAsTree['times']): Generator<number, undefined> {
  for (const [count, value] of runs) for (let done = 0; done < count; done++) yield value;
  return undefined;
}
