// The submodules and worktrees of a repository, which are checked like any other.

import { readdirSync } from 'node:fs';
import { relative } from 'node:path';
import { pathBelow, realLocation } from '../../files/paths.js';
import { unlessMissing } from '../../files/read.js';
import { layoutAt, orphanedLayout } from '../../git/disk/layout.js';
import { registeredWorktrees, submoduleGitDirs } from '../../git/disk/linked-folders.js';
import type { Check } from './check-target.js';
import type { Finding } from './finding.js';

export const submodule: Check = async ({ reader, repository, lossesIn }) => {
  const { workTree, gitDir } = repository;
  const found: Finding[] = [];
  const stores = new Set(submoduleGitDirs(gitDir, { nested: false }).map(realLocation));
  for (const { path } of await reader.fact('gitlinks')) {
    const folder = `${workTree}/${path}`;
    const names = unlessMissing(() => readdirSync(folder)) ?? [];
    const layout = names.includes('.git') ? layoutAt(folder) : undefined;
    if (layout) {
      stores.delete(realLocation(layout.gitDir));
      found.push(...(await lossesIn(layout, 'submodule', path)));
    } else if (names.length > 0) {
      found.push({
        kind: 'submodule',
        detail: `files in the unused submodule folder ${path}`,
        suggestedFix: 'move them out, or copy them',
      });
    }
  }
  // One that was deinitialised, or is on another branch, keeps its commits here.
  for (const store of stores)
    found.push(...(await lossesIn(orphanedLayout(store), 'submodule', relative(repository.path, store))));
  return found;
};

export const worktree: Check = async ({ repository, ownsRefs, lossesIn }) => {
  const found: Finding[] = [];
  for (const { path, gitDir, layout, isLocked } of ownsRefs
    ? registeredWorktrees(repository.commonDir)
    : []) {
    if (path === repository.path) continue;
    const name = `the worktree ${pathBelow(path, repository.path) ?? path}`;
    found.push(
      ...(await lossesIn(
        layout ?? orphanedLayout(gitDir),
        'worktree',
        layout ? name : `${name}, which is not there`,
      )),
    );
    if (isLocked && !layout)
      found.push({
        kind: 'worktree',
        detail: `${name} is locked and not there, so its files are unchecked`,
        suggestedFix: 'plug it in, or git worktree unlock',
      });
  }
  return found;
};
