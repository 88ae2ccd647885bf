// Finds out whether a destination that is taken has all the saved work. It may have more, or have moved on from there.
// Each function returns the first thing that is lacking, or undefined. The result completes the sentence "… lacks the
// saved …", as `refs/heads/topic` or `staged changes` does. A `store` is a saved git folder with objects.

import { dirname, relative } from 'node:path';
import type { SavedGitDir, SavedWorkTree } from '../../archive/format.js';
import { isRemoteTracking, unquotePath } from '../../archive/git-text.js';
import type { IsolatedGit } from '../../archive/isolated-git.js';
import { isInside } from '../../files/paths.js';
import { layoutAt } from '../../git/disk/layout.js';
import { Problem } from '../../problem.js';
import { ExistingClone } from './existing/clone.js';
import { isGitsOwnFile, isSameAtDestination, statAtDestination } from './existing/files.js';
import { lackingSettings } from './existing/settings.js';
import type { Job } from './staging/job.js';
import { isOccupied } from './staging/safety.js';
import { objectsInArchive, savedRefs } from './staging/saved-objects.js';
import { listStashes, withStagedGit } from './staging/staged-git.js';
import type { StagedFolder, StagingArea } from './staging/staging-area.js';

type Lacking = string | undefined;

const STASH = 'refs/stash';

export async function firstThingLacking(job: Job, folder: StagedFolder): Promise<Lacking> {
  const { manifest, staging } = job;
  const stores = manifest.stores.filter(({ path }) => staging.folderOf(path) === folder);
  const checkouts = manifest.checkouts.filter(({ workTree }) => staging.folderOf(workTree) === folder);

  for (const store of stores) {
    const lacking = await askClone(job, store.path, (clone) => lackingInRepository(job, store, clone));
    if (lacking) return lacking;
  }
  for (const checkout of checkouts) {
    if (!layoutAt(staging.finalPath(checkout.path))) return 'repository';
    // If its git folder is gone, that comes back with HEAD and the index.
    if (!isOccupied(staging.finalPath(checkout.gitDir))) continue;
    const lacking = await askClone(job, checkout.commonDir, (clone) =>
      lackingInCheckout(staging, checkout, clone),
    );
    if (lacking) return lacking;
  }
  return (await lackingFile(job, folder)) ?? lackingDeletion(staging, folder, checkouts);
}

/** Opens the clone at the destination of a saved git folder for `ask`. Without one, the whole repository is lacking. */
async function askClone(
  job: Job,
  gitDir: string,
  ask: (clone: ExistingClone) => Promise<Lacking>,
): Promise<Lacking> {
  const clone = await ExistingClone.open(job, gitDir);
  if (!clone) return 'repository';
  try {
    return await ask(clone);
  } finally {
    clone.dispose();
  }
}

async function lackingInRepository(job: Job, store: SavedGitDir, clone: ExistingClone): Promise<Lacking> {
  const { staging } = job;
  const packed = objectsInArchive(staging, store);
  const refs = await clone.refs();
  const saved = savedRefs(staging, store);
  const differing = [...saved].filter(
    ([name, oid]) => refs.get(name) !== oid && !isRemoteTracking(name) && name !== STASH,
  );
  const missing = new Set(await clone.objects.missing([...packed, ...differing.map(([, oid]) => oid)]));

  for (const [name, oid] of differing) {
    // The archive left this commit to a remote, so the ref had no work of the user's. A restore would drop or move
    // such a ref too, if the remote has lost the commit.
    if (missing.has(oid) && !packed.has(oid)) continue;
    const current = refs.get(name);
    if (!current || !(await isReachable(clone, oid, [current]))) return name;
  }
  if (saved.has(STASH)) {
    const savedStashes = await withStagedGit(job, store, (git) =>
      listStashes((args) => git.lines(store.path, args)),
    );
    const current = new Set([refs.get(STASH), ...(await clone.stashes()).map(({ oid }) => oid)]);
    const dropped = savedStashes.find(({ oid }) => !current.has(oid));
    if (dropped) return `stash "${dropped.message}"`;
    if (!current.has(saved.get(STASH))) return 'stash';
  }
  if ([...missing].some((oid) => packed.has(oid))) return 'commits or staged changes';
  const [setting] = lackingSettings(staging, store);
  return setting && `setting ${setting.key}`;
}

/** False also if the clone lacks the object, or some of its history. */
async function isReachable(clone: ExistingClone, oid: string, from: readonly string[]): Promise<boolean> {
  try {
    const beyond = await clone.lines(['rev-list', '-1', oid, '--not', ...from, '--']);
    return beyond.length === 0;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}

async function lackingInCheckout(
  staging: StagingArea,
  checkout: SavedWorkTree,
  clone: ExistingClone,
): Promise<Lacking> {
  const { head, ref, commonDir } = checkout;
  if (!head) return undefined;
  const isOwnCommit = objectsInArchive(staging, { path: commonDir }).has(head);
  if (isOwnCommit && !(await isReachable(clone, head, ['--all'])))
    return ref ?? `detached HEAD ${head.slice(0, 12)}`;
  // Without its commit, there is nothing to compare the saved index with.
  const missing = await clone.objects.missing([head]);
  if (missing.length > 0) return undefined;
  return lackingStagedChange(staging, checkout, head, clone.objects);
}

/** A staged rename or removal shows nowhere but in the index. */
async function lackingStagedChange(
  staging: StagingArea,
  checkout: SavedWorkTree,
  head: string,
  git: IsolatedGit,
): Promise<Lacking> {
  const { gitDir, index } = checkout;
  let changes: string[] = [];
  if (index) {
    const missing = await git.missing([index.tree]);
    if (missing.length > 0) return 'staged changes';
    changes = await git.lines(['diff-tree', '-r', head, index.tree]);
  } else if (staging.regularFile(`${gitDir}/index`)) {
    const env = git.envForIndex(staging.directory(gitDir));
    changes = await git.lines(['diff-index', '--cached', '--ita-invisible-in-index', head], { env });
  }
  if (changes.length === 0) return undefined;

  const entries = await git.listIndex(staging.finalPath(gitDir));
  const current = new Map(entries.filter(({ stage }) => stage === 0).map(({ path, oid }) => [path, oid]));
  for (const change of changes) {
    const [, oid, status, path = ''] = /(\w+) (\w)\t(.*)/.exec(change) ?? [];
    const isDeletedOrUnmerged = status === 'D' || status === 'U';
    if (current.get(unquotePath(path)) !== (isDeletedOrUnmerged ? undefined : oid))
      return `staged change to ${path}`;
  }
  return undefined;
}

async function lackingFile(job: Job, folder: StagedFolder): Promise<Lacking> {
  const { manifest, staging } = job;
  const innermostFirst = manifest.stores.toSorted((a, b) => b.path.length - a.path.length);
  const gitLinks = new Set(manifest.checkouts.map(({ path }) => `${path}/.git`));
  for (const member of staging.members.values()) {
    const { path, type } = member;
    if (staging.folderOf(path) !== folder || gitLinks.has(path)) continue;
    const store = innermostFirst.find((each) => isInside(path, each.path));
    if (store && (type === 'directory' || isGitsOwnFile(relative(store.path, path)))) continue;
    if (await isSameAtDestination(job, member)) continue;
    const name = relative(folder.saved.path, path);
    if (name === '') return 'content';
    return statAtDestination(staging, path) ? `version of ${name}` : name;
  }
  return undefined;
}

/** Finds a tracked file that the user had deleted, but that is there at the destination. */
function lackingDeletion(
  staging: StagingArea,
  folder: StagedFolder,
  checkouts: readonly SavedWorkTree[],
): Lacking {
  for (const { workTree, except, lfs } of checkouts) {
    const lfsFiles = new Set(lfs.map(({ path }) => path));
    for (const name of except) {
      const path = `${workTree}/${name}`;
      if (lfsFiles.has(name) || staging.members.has(path)) continue;
      // If a symlink has replaced the file's folder, the path leads to some other file.
      if (staging.members.get(dirname(path))?.type === 'symlink') continue;
      if (statAtDestination(staging, path)?.isFile())
        return `deletion of ${relative(folder.saved.path, path)}`;
    }
  }
  return undefined;
}
