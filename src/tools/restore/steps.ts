// The steps that restore one item of an archive, after it has been unpacked into scratch folders. Nothing outside those
// folders changes until the item is complete, so a restore that fails or is interrupted can simply be run again.

import type { SavedGitDir } from '../../archive/format.js';
import { addToExistingClone } from './existing/add-to-clone.js';
import { borrowObjects, handOverObjects } from './existing/objects.js';
import { convertWorktreeEntries, prepareWorktreeEntries, rejoinClone } from './existing/worktree.js';
import { writeLfsFiles } from './lfs.js';
import { mendLinks } from './links.js';
import { repairLostHistory } from './lost-history/repair.js';
import { moveIntoPlace } from './move-into-place.js';
import { chooseActions } from './plan.js';
import { addNote, type Job } from './staging/job.js';
import { gitCommandFor } from './staging/messages.js';
import { makeIndexFromTree, refreshIndex } from './staging/restored-index.js';
import { refuseUnsafeContent } from './staging/safety.js';
import { StagedRepository } from './staging/staged-repository.js';
import { fetchPartialTrees, writeUnchangedFiles } from './staging/work-tree.js';

/** It leaves the result for each folder in `job.outcomes`. An error fails the whole item. */
export async function restoreItem(job: Job): Promise<void> {
  const { manifest, staging } = job;

  // 1. Refuse an item that would have us or git write outside its folders.
  refuseUnsafeContent(job);

  // 2. Decide for each folder whether to create it, to add to the clone that is there, or to leave it alone.
  await chooseActions(job);
  if (job.simulate || staging.folders.every(({ action }) => action === 'keep')) return;
  prepareWorktreeEntries(job);

  const repositories: StagedRepository[] = [];
  try {
    // 3. Complete each repository in its scratch folder.
    for (const store of manifest.stores.filter((each) => isNeeded(job, each))) {
      if (staging.actionFor(store.path) !== 'create') await borrowObjects(job, store);
      const repository = await StagedRepository.open(job, store);
      repositories.push(repository);
      await completeRepository(job, repository);
    }

    // 4. Point the work trees and their git folders at each other's destinations.
    for (const checkout of manifest.checkouts) await mendLinks(job, checkout);
    job.signal.throwIfAborted();

    // 5. Give the clones that are there already what they lack.
    for (const repository of repositories) {
      if (repository.action === 'merge') await addToExistingClone(job, repository);
      if (repository.action === 'keep') handOverObjects(job, repository);
      if (repository.action !== 'create') convertWorktreeEntries(job, repository);
    }

    // 6. Give the new folders their names.
    moveIntoPlace(job);

    // 7. Put each worktree that has joined an existing clone back on its branch.
    for (const repository of repositories)
      if (repository.action !== 'create') await rejoinClone(job, repository);
  } finally {
    for (const repository of repositories) repository.dispose();
  }
}

/** A git folder that stays as it is may still have the history for a work tree that comes back. */
function isNeeded({ manifest, staging }: Job, store: SavedGitDir): boolean {
  const checkouts = manifest.checkouts.filter(({ commonDir }) => commonDir === store.path);
  return [store.path, ...checkouts.map(({ workTree }) => workTree)].some(
    (path) => staging.actionFor(path) !== 'keep',
  );
}

async function completeRepository(job: Job, repository: StagedRepository): Promise<void> {
  const { staging } = job;
  const { store, fetcher } = repository;

  const missing = await repository.fetchHistory();
  if (missing.size > 0) await repairLostHistory(job, repository, missing);

  for (const checkout of repository.checkouts) {
    await fetchPartialTrees(repository, checkout);
    await makeIndexFromTree(staging, repository.git, checkout);
    await writeUnchangedFiles(staging, repository, checkout);
    // A work tree that is only compared with an existing one needs no more than this.
    if (staging.actionFor(checkout.workTree) !== 'create') continue;
    await writeLfsFiles(job, repository, checkout);
    refreshIndex(staging, repository.git, checkout);
  }

  for (const [remote, { message }] of fetcher.failures)
    addNote(job, store.path, `could not fetch from ${remote}: ${message}`);
  if (store.annexed > 0 && repository.action === 'create') {
    const check = gitCommandFor(job, store.path, ['annex', 'fsck', '--fast', '--quiet']);
    const get = gitCommandFor(job, store.path, ['annex', 'get']);
    addNote(
      job,
      store.path,
      `annexed content that a remote has was left there; to get it, run: ${check}; ${get}`,
    );
  }
}
