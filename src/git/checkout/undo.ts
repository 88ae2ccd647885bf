import { rmdirSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { pathExists } from '../../files/read.js';
import { linesOf } from '../git.js';
import type { Repository } from '../repository.js';
import { ABSENT, bytesOf, GITLINK, onDisk, QUOTING, type Touched } from './touched.js';
import type { Runner } from './uninterrupted.js';

function removeWithEmptyFolders(worktree: Repository, path: string): void {
  try {
    unlinkSync(onDisk(worktree, path));
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder))
      rmdirSync(onDisk(worktree, folder));
  } catch {
    // The folder holds more.
  }
}

/**
 * Git leaves a checkout half done where a filter fails or a folder is read-only. This takes away the files that
 * are exactly the new ones, and writes from the index those that are missing, so it can lose no edit.
 */
export async function undoCheckout(
  { git, processes }: Runner,
  worktree: Repository,
  touched: readonly Touched[],
): Promise<void> {
  if (pathExists(`${worktree.gitDir}/index.lock`)) return;
  const arriving = touched.filter(({ after }) => after.mode !== ABSENT && after.mode !== GITLINK);
  const env = { GIT_INDEX_FILE: `${(await processes).privateFolder(tmpdir())}/index` };
  const scratch = (args: string[], input?: string[]): Promise<string> =>
    git.run(
      worktree,
      [
        ...QUOTING,
        '-c',
        'core.splitIndex=false',
        '-c',
        'core.ignoreStat=false',
        '-c',
        'core.fsmonitor=false',
        ...args,
      ],
      { env, input },
    );
  await scratch(
    ['update-index', '--index-info'],
    arriving.map(({ name, after }) => `${after.mode} ${after.oid}\t${name}`),
  );
  await scratch(['update-index', '-q', '--refresh']);
  const differing = new Set(linesOf(await scratch(['diff-files', '--name-only'])));
  for (const { name } of arriving) if (!differing.has(name)) removeWithEmptyFolders(worktree, bytesOf(name));
  const input = touched.map(({ name }) => name);
  await git.run(worktree, ['checkout-index', '--quiet', '--index', '--stdin'], { input, alsoFine: 1 });
}
