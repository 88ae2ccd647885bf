// Writes the files of a work tree whose LFS content the archive has left to a remote. Content that cannot be had
// costs only its own file, which comes back as a pointer.

import {
  chmodSync,
  constants,
  copyFileSync,
  mkdirSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { isDiskFull } from '../../archive/disk-full.js';
import { defaultFolderMode, type LfsFile, type SavedWorkTree } from '../../archive/format.js';
import { configArgs } from '../../archive/git-text.js';
import { withoutHooks } from '../../archive/isolated-git.js';
import { pathExists, readText } from '../../files/read.js';
import { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { commitText, lfsObjectPath } from '../../unsaved/large-files/lfs.js';
import { pointerText } from '../../unsaved/large-files/lfs-pointers.js';
import { ScratchStore } from '../../unsaved/remotes/scratch-store.js';
import { type Job, markFailed } from './staging/job.js';
import { listOf } from './staging/messages.js';
import type { StagedRepository } from './staging/staged-repository.js';

interface Download {
  files: readonly LfsFile[];
  /** The folder that git-lfs is to use as its store. */
  folder: string;
  /** The text of the work tree's `.lfsconfig`, which may name the server. */
  lfsConfig: string;
}

export async function writeLfsFiles(
  job: Job,
  repository: StagedRepository,
  checkout: SavedWorkTree,
): Promise<void> {
  const { staging } = job;
  const { workTree, commonDir, umask, lfs } = checkout;
  if (lfs.length === 0) return;
  const folder = `${staging.manifestFolderOf(commonDir).scratch}/lfs`;
  mkdirSync(folder, { recursive: true });
  const inStore = (oid: string): string => `${commonDir}/lfs/${lfsObjectPath(oid)}`;
  const downloaded = (oid: string): string => `${folder}/${lfsObjectPath(oid)}`;
  // An earlier work tree may have fetched the content, or an existing clone may have it.
  const sourceOf = (oid: string): string | undefined =>
    staging.regularFile(inStore(oid)) ?? [staging.finalPath(inStore(oid)), downloaded(oid)].find(pathExists);

  const files = lfs.filter(({ oid }) => !sourceOf(oid));
  const lfsConfigFile = staging.regularFile(`${workTree}/.lfsconfig`);
  const lfsConfig = lfsConfigFile ? (readText(lfsConfigFile) ?? '') : '';
  const complaint =
    files.length > 0 ? await download(job, repository, { files, folder, lfsConfig }) : undefined;

  const notFetched: string[] = [];
  for (const { path, oid, size, mode } of lfs) {
    const source = sourceOf(oid);
    if (!source) notFetched.push(path);
    const write = (file: string | Buffer): void => {
      if (source) copyFileSync(source, file, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
      else writeFileSync(file, pointerText({ oid, size }), { flag: 'wx' });
      chmodSync(file, mode);
    };
    staging.create(`${workTree}/${path}`, write, defaultFolderMode(umask));
    if (source === downloaded(oid)) staging.create(inStore(oid), (file) => renameSync(source, file));
  }
  if (notFetched.length === 0) return;
  const cause = `could not fetch the LFS content of ${listOf(notFetched)} (${complaint ?? 'no remote is left'})`;
  const pull = commandLine(['git', '-C', staging.finalPath(workTree), 'lfs', 'pull']);
  const advice = `the clone is there with pointer files in their place; with git-lfs and a remote that has it, run: ${pull}`;
  markFailed(job, workTree, new Problem('failed', `${cause}; ${advice}`));
}

/** git-lfs fetches what a commit names, so it gets a scratch commit that names just these files. Returns its first complaint. */
async function download(
  { context }: Job,
  { git, fetcher }: StagedRepository,
  { files, folder, lfsConfig }: Download,
): Promise<string | undefined> {
  const scratch = await ScratchStore.open(context, git.repository, git.config, { empty: true });
  // git-lfs installs its hooks wherever it runs, so it needs a real folder for them.
  const lfsSettings = [
    `core.hooksPath=${scratch.path}/hooks`,
    'lfs.storage=lfs',
    'lfs.fetchinclude=',
    'lfs.fetchexclude=',
  ];
  const settings = [...withoutHooks(git.config), ...configArgs(lfsSettings)];
  let complaint: string | undefined;
  try {
    // git-lfs would apply an absolute `lfs.storage` to a remote on this machine too, hence the symlink.
    symlinkSync(folder, `${scratch.path}/lfs`);
    const pointers = files.map((file): [string, string] => [file.oid, pointerText(file)]);
    const input = commitText('refs/heads/scratch', [['.lfsconfig', lfsConfig], ...pointers]);
    await context.git.read({ path: scratch.path }, [...settings, 'fast-import', '--quiet'], {
      input,
      env: scratch.env,
    });

    const env = { ...scratch.env, GIT_LFS_FORCE_PROGRESS: '1' };
    for (const remote of fetcher.remotes) {
      if (files.every(({ oid }) => pathExists(`${folder}/${lfsObjectPath(oid)}`))) break;
      const command = context.git.command(
        { path: scratch.path },
        [...settings, 'lfs', 'fetch', remote, 'scratch'],
        env,
      );
      try {
        await fetcher.runTransfer(remote, (_transport, attempt) => attempt.runOrThrow(command));
      } catch (error) {
        if (!(error instanceof Problem) || isDiskFull(error)) throw error;
        complaint ??= error.message;
      }
    }
    return complaint;
  } finally {
    scratch.dispose();
  }
}
