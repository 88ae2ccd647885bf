// Writes the files of a work tree that the archive has left out because they equal their blobs.

import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { defaultFileMode, defaultFolderMode, type SavedWorkTree } from '../../../archive/format.js';
import { quotePath, SYMLINK_MODE, unquotePath } from '../../../archive/git-text.js';
import type { IsolatedGit } from '../../../archive/isolated-git.js';
import { encodeFileName } from '../../../files/raw-names.js';
import { messageOf } from '../../../problem.js';
import type { StagedRepository } from './staged-repository.js';
import type { StagingArea } from './staging-area.js';

const NO_CONVERSION = '* -text !eol !filter -ident !working-tree-encoding';

/** Sets attributes in the scratch repository, where they outrank every `.gitattributes`. */
export function overrideAttributes(git: IsolatedGit, line: string): void {
  mkdirSync(`${git.scratch.path}/info`, { recursive: true });
  writeFileSync(`${git.scratch.path}/info/attributes`, `${line}\n`);
}

/** A partial clone may have been fetched without trees. It needs those of HEAD, and of the commits that its own build on. */
export async function fetchPartialTrees(
  { git, fetcher, store }: StagedRepository,
  { head }: SavedWorkTree,
): Promise<void> {
  if (!git.isPartial || !head) return;
  const args = ['rev-list', '--no-walk', '--ignore-missing', '--format=%T', '--stdin'];
  const lines = await git.lines(args, { input: [head, ...store.needs] });
  await fetcher.fetchContent(lines.filter((line) => !line.startsWith('commit ')));
}

/** Each file gets the bytes of its blob, with no filter or conversion. */
export async function writeUnchangedFiles(
  staging: StagingArea,
  { git, fetcher }: StagedRepository,
  checkout: SavedWorkTree,
): Promise<void> {
  const { workTree, gitDir, umask } = checkout;
  const except = new Set(checkout.except);
  const index = await git.listIndex(staging.directory(gitDir));
  const entries = index.filter(({ path, isCheckedOut }) => isCheckedOut && !except.has(path));
  if (entries.length === 0) return;
  if (git.isPartial) await fetcher.fetchContent(entries.map(({ oid }) => oid));

  // The staging area makes all directories, and so refuses a path that leads through a symlink.
  const savedPaths = entries.map(({ path }) => `${workTree}/${path}`);
  for (const path of savedPaths) staging.directory(dirname(path), defaultFolderMode(umask));
  for (const path of savedPaths) staging.assertIsInItem(path);

  overrideAttributes(git, NO_CONVERSION);
  const env = { ...git.envForIndex(staging.directory(gitDir)), GIT_WORK_TREE: staging.directory(workTree) };
  try {
    await git.text(['checkout-index', '--stdin'], { input: entries.map(({ path }) => quotePath(path)), env });
  } catch (error) {
    const taken = /(?:^|; )(.*?) already exists, no checkout/.exec(messageOf(error))?.[1];
    throw taken ? staging.collision(`${workTree}/${unquotePath(taken)}`, savedPaths) : error;
  }

  const modes = new Map(checkout.modes);
  for (const { path, mode } of entries) {
    if (mode === SYMLINK_MODE) continue;
    const file = encodeFileName(staging.stagedPath(`${workTree}/${path}`));
    chmodSync(file, modes.get(path) ?? defaultFileMode(mode, umask));
  }
}
