// Keeps git-annex from writing in a repository while we only read it.
//
// `git status` runs git-annex's filter on each file that may have changed. That filter runs `git write-tree`,
// which rewrites the index and stores trees, and it then moves `refs/annex/last-index`. It leaves out both
// steps while the index is locked. Locking the real index would block the user, so git gets a locked copy.
import { copyFileSync, mkdtempSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import type { Environment } from '../../process/command.js';

/** Calls `ask` with the environment that makes git read a locked copy of the index in `gitDir`. */
export async function withLockedIndex<T>(
  gitDir: string,
  temporaryFolder: string,
  ask: (env: Environment) => Promise<T>,
): Promise<T> {
  const index = `${gitDir}/index`;
  const stat = statSync(index, { throwIfNoEntry: false });
  if (!stat) return ask({});

  const folder = mkdtempSync(`${temporaryFolder}/index-`);
  try {
    const copy = `${folder}/index`;
    copyFileSync(index, copy);
    // Git trusts the stat data only of files that are older than the index, so the copy must not look newer.
    const writtenAt = Math.floor(stat.mtimeMs / 1000);
    utimesSync(copy, writtenAt, writtenAt);
    writeFileSync(`${copy}.lock`, '');
    return await ask({ GIT_INDEX_FILE: copy });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
