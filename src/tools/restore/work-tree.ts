import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { SavedWorkTree } from '../../archive/format.js';
import { pathFrom, quotedPath, SYMLINK } from '../../archive/isolated-git.js';
import { encodeFileName } from '../../files/raw-names.js';
import { messageOf } from '../../problem.js';
import type { Fetcher } from './fetch.js';
import { makeIndex } from './restored-index.js';
import type { StagingArea } from './staging-area.js';

/** It outranks every `.gitattributes`. */
const NO_CONVERSION = '* -text !eol !filter -ident !working-tree-encoding\n';

/** Writes the files that the archive has left to their blobs, byte for byte as those are. */
export async function writeBlobs(
  assembly: StagingArea,
  checkout: SavedWorkTree,
  fetcher: Fetcher,
): Promise<void> {
  const { workTree, gitDir, umask, head } = checkout;
  const { bench } = fetcher;
  if (bench.isPartial && head) {
    const lines = await bench.lines(
      ['rev-list', '--no-walk', '--format=%T', '--stdin'],
      [head, ...fetcher.store.needs],
    );
    await fetcher.content(lines.filter((line) => !line.startsWith('commit ')));
  }
  await makeIndex(assembly, checkout, bench);
  const except = new Set(checkout.except);
  const entries = (await bench.indexOf(assembly.folder(gitDir))).filter(
    ({ path, isWritten }) => isWritten && !except.has(path),
  );
  if (entries.length === 0) return;
  if (bench.isPartial) await fetcher.content(entries.map(({ oid }) => oid));

  const paths = entries.map(({ path }) => `${workTree}/${path}`);
  for (const path of paths) assembly.folder(dirname(path), 0o777 & ~umask);
  mkdirSync(`${bench.scratch.path}/info`, { recursive: true });
  writeFileSync(`${bench.scratch.path}/info/attributes`, NO_CONVERSION);
  const env = { ...bench.withIndexOf(assembly.folder(gitDir)), GIT_WORK_TREE: assembly.folder(workTree) };
  const staged = paths.map((path) => assembly.staged(path));
  await bench
    .lines(
      ['checkout-index', '--stdin'],
      entries.map(({ path }) => quotedPath(path)),
      env,
    )
    .catch((error: unknown) => {
      const taken = /(?:^|; )(.*?) already exists, no checkout/.exec(messageOf(error))?.[1];
      throw taken ? assembly.collision(`${workTree}/${pathFrom(taken)}`, paths) : error;
    });
  const modes = new Map(checkout.modes);
  for (const [index, { path, mode }] of entries.entries())
    if (mode !== SYMLINK)
      chmodSync(
        encodeFileName(staged[index] as string),
        modes.get(path) ?? (mode & 0o100 ? 0o777 : 0o666) & ~umask,
      );
}
