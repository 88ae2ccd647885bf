// Brings back a worktree whose clone is still there, as after an `rm` of just that worktree. The clone may have moved on
// meanwhile: another worktree may have the entry's name or the branch, and the refs may be in another format.

import { dirname } from 'node:path';
import type { SavedWorkTree } from '../../../archive/format.js';
import { pathExists } from '../../../files/read.js';
import { readConfig } from '../../../git/disk/config.js';
import { HEADS } from '../../../git/ref-names.js';
import { Problem } from '../../../problem.js';
import type { Job } from '../staging/job.js';
import { isRefNameFree, readStagedConfig, usesReftable } from '../staging/staged-git.js';
import type { StagedRepository } from '../staging/staged-repository.js';
import type { StagingArea } from '../staging/staging-area.js';
import { ExistingClone } from './clone.js';
import { sectionOf } from './settings.js';

/** In a reftable repository, the HEAD file holds this, and the real HEAD is in a table. */
const REFTABLE_HEAD = 'ref: refs/heads/.invalid\n';

function joinsExistingClone(staging: StagingArea, { workTree, gitDir, commonDir }: SavedWorkTree): boolean {
  return (
    gitDir !== commonDir &&
    staging.actionFor(workTree) === 'create' &&
    staging.actionFor(commonDir) !== 'create'
  );
}

/** Makes each such worktree's entry in `.git/worktrees` a folder to be created, under a name that is free. */
export function prepareWorktreeEntries({ manifest, staging }: Job): void {
  const joining = manifest.checkouts.filter((each) => joinsExistingClone(staging, each));
  for (const { gitDir, commonDir } of joining) {
    const isEntryOfClone =
      dirname(gitDir) === `${commonDir}/worktrees` &&
      staging.folderOf(gitDir) === staging.folderOf(commonDir);
    if (!isEntryOfClone)
      throw new Problem('failed', `the archive's ${gitDir} is no worktree of ${commonDir}, and is refused`);
    const savedName = staging.finalPath(gitDir);
    let destination = savedName;
    for (let number = 1; pathExists(destination); number++) destination = `${savedName}${number}`;
    staging.splitOff(gitDir, 'create', destination);
  }
}

/** After `git refs migrate`, the clone cannot read an entry's saved HEAD and reflog. The entry then starts anew. */
export function convertWorktreeEntries(
  { context, staging }: Job,
  { store, checkouts }: StagedRepository,
): void {
  const isReftable = usesReftable(readConfig(`${staging.finalPath(store.path)}/config`, context.home));
  if (isReftable === usesReftable(readStagedConfig(staging, store.path))) return;
  for (const { gitDir, head, ref } of checkouts.filter((each) => joinsExistingClone(staging, each))) {
    for (const name of ['refs', 'logs', 'reftable']) staging.remove(`${gitDir}/${name}`);
    if (isReftable) staging.replaceFile(`${gitDir}/reftable/tables.list`, '');
    const headText = ref ? `ref: ${ref}\n` : `${head}\n`;
    staging.replaceFile(`${gitDir}/HEAD`, isReftable ? REFTABLE_HEAD : headText);
  }
}

/** Sets HEAD in each worktree that has joined the existing clone. Call this once their entries are in place. */
export async function rejoinClone(job: Job, repository: StagedRepository): Promise<void> {
  const checkouts = repository.checkouts.filter((each) => joinsExistingClone(job.staging, each));
  const clone = checkouts.length > 0 ? await ExistingClone.open(job, repository.store.path) : undefined;
  if (!clone) return;
  try {
    for (const checkout of checkouts) await setHead(job, repository, clone, checkout);
  } finally {
    clone.dispose();
  }
}

/** Puts a worktree on its branch, which is made again if it is gone. If that cannot be done, the worktree is detached. */
async function setHead(
  job: Job,
  repository: StagedRepository,
  clone: ExistingClone,
  checkout: SavedWorkTree,
): Promise<void> {
  const { ref, head } = checkout;
  const gitDir = job.staging.finalPath(checkout.gitDir);
  const run = (...args: string[]): Promise<string[]> => clone.lines(args, { gitDir });
  const [currentRef] = await run('rev-parse', '--quiet', '--verify', '--symbolic-full-name', 'HEAD').catch(
    () => [],
  );
  if (!ref) {
    if (head && !currentRef) await run('update-ref', '--no-deref', 'HEAD', head);
    return;
  }
  if (currentRef !== ref) await run('symbolic-ref', 'HEAD', ref);
  if (!head) return;

  const obstacle = await whyNotOnBranch(clone, ref, head);
  const branch = ref.slice(HEADS.length);
  if (obstacle) {
    await run('update-ref', '--no-deref', 'HEAD', head);
    job.notes.push(
      `${job.staging.finalPath(checkout.workTree)}: ${branch} ${obstacle}, so it is detached at the saved commit`,
    );
    return;
  }
  const refs = await clone.refs();
  if (refs.has(ref)) return;
  await run('update-ref', ref, head, '');
  for (const { key, value } of repository.git.repository.config.entries)
    if (sectionOf(key) === `branch.${branch}`)
      await run('config', '--replace-all', '--', key, value ?? 'true');
}

/** Why the worktree cannot be on its branch, in words to follow the branch's name. Undefined if it can. */
async function whyNotOnBranch(clone: ExistingClone, ref: string, head: string): Promise<string | undefined> {
  const refs = await clone.refs();
  const current = refs.get(ref);
  if (current === undefined && !isRefNameFree(ref, new Set(refs.keys())))
    return "collides with another branch's name";
  if (current !== undefined && current !== head) return 'has moved since';
  // The restored worktree is in this list itself.
  const worktrees = await clone.lines(['worktree', 'list', '--porcelain']);
  const isCheckedOutElsewhere = worktrees.filter((line) => line === `branch ${ref}`).length > 1;
  return isCheckedOutElsewhere ? 'is checked out in another worktree' : undefined;
}
