// The files of a work tree whose LFS content the archive has left to a remote.

import { chmodSync, constants, copyFileSync, mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import type { LfsFile, SavedWorkTree } from '../../archive/format.js';
import type { Context } from '../../context/context.js';
import { pathExists, readText } from '../../files/read.js';
import { Problem } from '../../problem.js';
import type { Command } from '../../process/command.js';
import { commitText, lfsObjectPath } from '../../unsaved/large-files/lfs.js';
import { pointerText } from '../../unsaved/large-files/lfs-pointers.js';
import { ScratchStore } from '../../unsaved/remotes/scratch-store.js';
import type { Fetcher } from './fetch.js';
import type { StagingArea } from './staging-area.js';

/** git-lfs fetches what a commit names, so it gets one that names just this. Gives its complaint, if it has one. */
async function fetchInto(
  context: Context,
  { bench, store, contact }: Fetcher,
  { storage, files, ownSettings }: { storage: string; files: readonly LfsFile[]; ownSettings: string },
): Promise<string> {
  const { repository, config } = bench;
  const scratch = await ScratchStore.open(context, repository, config, { empty: true });
  const settings = [
    `core.hooksPath=${scratch.path}/hooks`,
    'lfs.storage=lfs',
    'lfs.fetchinclude=',
    'lfs.fetchexclude=',
  ].flatMap((each) => ['-c', each]);
  const run = (...args: string[]): Command =>
    context.git.command({ path: scratch.path }, [...settings, ...args], scratch.env);
  let complaint = '';
  try {
    // git-lfs would take an absolute `lfs.storage` for that of a remote on this machine too.
    symlinkSync(storage, `${scratch.path}/lfs`);
    const pointers = files.map((file): [string, string] => [file.oid, pointerText(file)]);
    const input = commitText('refs/heads/scratch', [['.lfsconfig', ownSettings], ...pointers]);
    await context.git.read({ path: scratch.path }, [...settings, 'fast-import', '--quiet'], {
      input,
      env: scratch.env,
    });
    for (const [remote] of store.remotes) {
      if (files.every(({ oid }) => pathExists(`${storage}/${lfsObjectPath(oid)}`))) break;
      const env = { GIT_LFS_FORCE_PROGRESS: '1' };
      const command = run('lfs', 'fetch', remote, 'scratch');
      await contact(remote, (_transport, line) =>
        line.runOrThrow({ ...command, env: { ...command.env, ...env } }),
      ).catch((error: unknown) => {
        if (!(error instanceof Problem)) throw error;
        complaint ||= error.message;
      });
    }
    return complaint;
  } finally {
    scratch.dispose();
  }
}

export async function writeLfsFiles(
  context: Context,
  assembly: StagingArea,
  checkout: SavedWorkTree,
  fetcher: Fetcher,
): Promise<void> {
  const { workTree, commonDir, umask, lfs } = checkout;
  if (lfs.length === 0) return;
  if (!lfs.every(({ oid }) => /^[0-9a-f]{64}$/.test(oid)))
    throw new Problem('failed', 'the archive names LFS content wrongly');
  const part = assembly.partOf(commonDir);
  const storage = `${dirname(dirname(part.staged))}/lfs`;
  const stored = (oid: string): string => `${commonDir}/lfs/${lfsObjectPath(oid)}`;
  const sourceOf = (oid: string): string | undefined =>
    assembly.file(stored(oid)) ??
    [assembly.final(stored(oid)), `${storage}/${lfsObjectPath(oid)}`].find(pathExists);

  const files = lfs.filter(({ oid }) => !sourceOf(oid));
  const ownSettings = readText(assembly.file(`${workTree}/.lfsconfig`) ?? '/dev/null') ?? '';
  mkdirSync(storage, { recursive: true });
  const complaint =
    files.length > 0 ? await fetchInto(context, fetcher, { storage, files, ownSettings }) : '';
  for (const { path, oid, mode } of lfs) {
    const source = sourceOf(oid);
    if (!source)
      throw new Problem(
        'failed',
        `could not fetch the LFS content of ${path}, which needs git-lfs and a remote that has it: ${complaint}`,
      );
    const write = (file: string | Buffer): void => {
      copyFileSync(source, file, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
      chmodSync(file, mode);
    };
    assembly.create(`${workTree}/${path}`, write, 0o777 & ~umask);
    if (source.startsWith(storage)) assembly.create(stored(oid), (file) => renameSync(source, file));
  }
}
