// Decides what happens to each folder of an item, by what is at its destination. It changes nothing there.

import { realLocation } from '../../files/paths.js';
import { layoutAt } from '../../git/disk/layout.js';
import { Problem } from '../../problem.js';
import { firstThingLacking } from './compare.js';
import { isSameProject } from './existing/clone.js';
import { type Job, markFailed, type Outcome } from './staging/job.js';
import { isBlockedBelow, isOccupied, isVacant } from './staging/safety.js';
import type { Action, StagedFolder } from './staging/staging-area.js';

interface Decision {
  action: Action;
  outcome: Outcome;
}

const CREATE: Decision = { action: 'create', outcome: 'restored' };
const PRESENT: Decision = { action: 'keep', outcome: 'present' };

/** Sets the `action` of each folder, and the outcome that it will have if all goes well. */
export async function chooseActions(job: Job): Promise<void> {
  const { staging, manifest, outcomes } = job;
  for (const folder of staging.manifestFolders) {
    const { action, outcome } = await decide(job, folder);
    folder.action = action;
    outcomes.set(folder, outcome);
  }

  // A work tree is nothing without its git folder.
  for (const { workTree, commonDir } of manifest.checkouts) {
    const folder = staging.folderOf(workTree);
    const outcomeOfGitDir = outcomes.get(staging.folderOf(commonDir));
    if (folder.action === 'keep' || !(outcomeOfGitDir instanceof Problem)) continue;
    folder.action = 'keep';
    outcomes.set(folder, outcomeOfGitDir);
  }
  // What a worktree lacks goes into its clone, even if that lacks nothing itself.
  for (const { workTree, commonDir } of manifest.checkouts)
    if (staging.actionFor(workTree) === 'merge') staging.folderOf(commonDir).action = 'merge';
  await decideInsideExistingClones(job);

  for (const { saved, destination, action, isMovedIntoRoot } of staging.manifestFolders)
    if (isMovedIntoRoot && action === 'create')
      job.notes.push(`${saved.path} lay outside the roots, and comes back at ${destination}`);
}

async function decide(job: Job, folder: StagedFolder): Promise<Decision> {
  const { saved, destination } = folder;
  if (!isOccupied(destination)) return CREATE;
  // `ggman rm` saved this clone only for the sake of a removed worktree, so it is expected to have moved on.
  if (saved.stays) return isVacant(destination) ? CREATE : PRESENT;
  const lacking = await firstThingLacking(job, folder);
  if (lacking === undefined) return PRESENT;
  if (isVacant(destination)) return CREATE;

  const canMerge = await holdsSameProject(job, folder);
  // The outcome becomes `restored` when something is really added.
  if (canMerge && job.intoExisting)
    return { action: 'merge', outcome: job.simulate ? 'restored' : 'present' };
  const advice = canMerge
    ? 'pass --into-existing to add the saved work to it, or move it away'
    : 'move it away, or restore under another root';
  const problem = new Problem('failed', `${destination} is taken, and lacks the saved ${lacking}; ${advice}`);
  return { action: 'keep', outcome: problem };
}

async function holdsSameProject(job: Job, { saved, destination }: StagedFolder): Promise<boolean> {
  const { manifest, staging } = job;
  const checkout = manifest.checkouts.find(({ path }) => path === saved.path);
  const store = manifest.stores.find(({ path }) => path === (checkout?.commonDir ?? saved.path));
  if (!store) return false;
  return usesGitDir(destination, staging.finalPath(store.path)) && isSameProject(job, store);
}

function usesGitDir(folder: string, commonDir: string): boolean {
  const layout = layoutAt(folder);
  return layout !== undefined && realLocation(layout.commonDir) === realLocation(commonDir);
}

/** The submodules, worktrees and other repositories inside an existing clone may each be there too, or be missing. */
async function decideInsideExistingClones(job: Job): Promise<void> {
  const { manifest, staging } = job;
  // A path is undecided while it lies inside a folder that is to be merged, and has no action of its own.
  const isUndecided = (path: string): boolean => {
    const { action, saved } = staging.folderOf(path);
    return action === 'merge' && path !== saved.path;
  };
  const createIfVacant = (path: string): void => {
    const destination = staging.finalPath(path);
    const folder = staging.folderOf(path);
    if (isVacant(destination) && !isBlockedBelow(folder.destination, destination)) {
      staging.splitOff(path, 'create');
      if (job.outcomes.get(folder) === 'present') job.outcomes.set(folder, 'restored');
      return;
    }
    staging.splitOff(path, 'keep');
    markFailed(
      job,
      path,
      new Problem('failed', `${destination} is taken by something else; move it away, and run this again`),
    );
  };

  const outerCheckoutsFirst = manifest.checkouts.toSorted((a, b) => a.workTree.length - b.workTree.length);
  for (const { path, workTree, commonDir } of outerCheckoutsFirst) {
    if (!isUndecided(workTree)) continue;
    const isThere = usesGitDir(staging.finalPath(path), staging.finalPath(commonDir));
    if (!isThere) createIfVacant(workTree);
  }

  const outerStoresFirst = manifest.stores.toSorted((a, b) => a.path.length - b.path.length);
  for (const store of outerStoresFirst) {
    if (!isUndecided(store.path) || (await isSameProject(job, store))) continue;
    createIfVacant(store.path);
    for (const { commonDir, workTree } of manifest.checkouts)
      if (commonDir === store.path && isUndecided(workTree)) staging.splitOff(workTree, 'keep');
  }
}
