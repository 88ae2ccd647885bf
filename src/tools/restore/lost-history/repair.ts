// Makes a staged repository whole again when its remotes have lost something since the save. The loss costs only the
// refs and reflog entries that lead to it:
//
// - A ref with no commit of the user's moves to where the remote has it today, or is deleted. That is only a note.
// - The user's commits and stashes on top of lost history are rebuilt on the remote's default branch, and their edits
//   stay in the work tree. The clone works, but the restore counts as failed, since the user has to look at the result.
// - If a remote that might have the lost history does not answer, nothing is restored, because a later run can do better.
//
// `damage.ts` finds what is broken, `rebuild.ts` makes the new commits, and `refs.ts` and `checkout.ts` point at them.

import { isRemoteTracking } from '../../../archive/git-text.js';
import { isInside } from '../../../files/paths.js';
import { HEADS } from '../../../git/ref-names.js';
import { Problem } from '../../../problem.js';
import { addNote, type Job, markFailed, repositoryName } from '../staging/job.js';
import { gitCommandFor, listOf, shortRefName } from '../staging/messages.js';
import { objectsInArchive } from '../staging/saved-objects.js';
import { listRefs, listStashes, withStagedGit } from '../staging/staged-git.js';
import type { StagedRepository } from '../staging/staged-repository.js';
import { type Head, readHead, repairCheckout } from './checkout.js';
import { Damage } from './damage.js';
import { rebuildBrokenObjects } from './rebuild.js';
import {
  dropUnusableReflogEntries,
  keepUnnamedCommits,
  RECOVERED_REFS,
  repairRefs,
  repairStashes,
} from './refs.js';
import type { Repair } from './state.js';

const PER_WORKTREE_REFS = ['refs/bisect', 'refs/worktree', 'refs/rewritten'];

/** `missing` has the ids from the manifest that no remote has given. */
export async function repairLostHistory(
  job: Job,
  repository: StagedRepository,
  missing: Set<string>,
): Promise<void> {
  const { store, fetcher } = repository;
  // The pack, HEAD and the index lead to nothing outside the pack but what the manifest needs.
  const isNeededCommitLost = store.needs.some((oid) => missing.has(oid));
  const damage = new Damage(isNeededCommitLost ? objectsInArchive(job.staging, store) : new Set(), missing);
  if (isNeededCommitLost) await damage.examinePack(repository.git);
  const newBase = isNeededCommitLost ? await fetcher.currentDefaultBranch() : undefined;
  const rebuilt = await rebuildBrokenObjects(repository, damage, newBase?.oid);
  const currentBranches = await fetcher.currentBranches();

  await withStagedGit(job, store, async (git) => {
    const repair: Repair = {
      job,
      repository,
      git,
      damage,
      rebuilt,
      currentBranches,
      newBase,
      refNames: new Set(),
      refChanges: new Map(),
      rescued: new Set(),
      autostashes: [],
      movedHeads: [],
      affectedWork: [],
    };
    const heads: Head[] = [];
    if (isNeededCommitLost)
      for (const gitDir of gitDirsToRepair(repair)) heads.push(await readHead(git, gitDir));
    if (repository.action === 'keep') await repairJoiningWorktrees(repair, heads);
    else await repairWholeRepository(repair, heads);
    await dropUnusableReflogEntries(repair);

    throwIfLaterRunMayDoBetter(repair);
    report(repair);
  });
}

/** If the clone is there already, only the worktrees that join it are restored. */
function gitDirsToRepair({ repository, git }: Repair): string[] {
  if (repository.action !== 'keep') return git.gitDirs;
  return git.gitDirs.filter((gitDir) => repository.checkouts.some((checkout) => checkout.gitDir === gitDir));
}

async function repairWholeRepository(repair: Repair, heads: readonly Head[]): Promise<void> {
  const { git, repository } = repair;
  const commonDir = repository.store.path;
  const run = (args: readonly string[]): Promise<string[]> => git.lines(commonDir, args);
  const refs = await listRefs(run);
  const stashes = repair.rebuilt.size > 0 ? await listStashes(run) : [];
  for (const { name } of refs) repair.refNames.add(name);

  await repairRefs(repair, commonDir, refs);
  for (const head of heads) {
    if (head.gitDir !== commonDir) await repairRefsOfWorktree(repair, head.gitDir);
    await repairCheckout(repair, head);
  }
  const stashCount = await repairStashes(repair, refs, stashes);
  if (stashCount > 0) repair.affectedWork.push('your stashes are in the stash list');
  const unnamedCount = await keepUnnamedCommits(repair);
  if (unnamedCount > 0)
    addNote(
      repair.job,
      commonDir,
      `commits on lost history that no branch had are rebuilt under ${RECOVERED_REFS}`,
    );
}

/** For worktrees that join an existing clone: repairs only their own refs and the branches that they are on. */
async function repairJoiningWorktrees(repair: Repair, heads: readonly Head[]): Promise<void> {
  const { git, repository } = repair;
  const refs = await listRefs((args) => git.lines(repository.store.path, args));
  for (const { name } of refs) repair.refNames.add(name);
  const branches = refs.filter(({ name }) => heads.some(({ ref }) => ref === name));
  await repairRefs(repair, repository.store.path, branches);
  for (const head of heads) {
    await repairRefsOfWorktree(repair, head.gitDir);
    await repairCheckout(repair, head);
  }
}

async function repairRefsOfWorktree(repair: Repair, gitDir: string): Promise<void> {
  const refs = await listRefs((args) => repair.git.lines(gitDir, args), PER_WORKTREE_REFS);
  await repairRefs(repair, gitDir, refs);
}

/** The refs with the user's work that had to be rebuilt. A remote-tracking ref only tells what a remote once had. */
function recoveredRefs({ refChanges }: Repair): string[] {
  return [...refChanges].flatMap(([name, { recoveredAs }]) =>
    recoveredAs && !isRemoteTracking(name) ? recoveredAs : [],
  );
}

function isWorkAffected(repair: Repair): boolean {
  return repair.affectedWork.length > 0 || recoveredRefs(repair).length > 0;
}

/** Throws if a remote has failed, and the repaired repository would be much worse than what a later run may get. */
function throwIfLaterRunMayDoBetter(repair: Repair): void {
  const { fetcher, action } = repair.repository;
  const unavailable = fetcher.unavailable();
  if (!unavailable) return;
  const hasNoRemoteLeft = fetcher.remotes.length === 0;
  const hasLostBranch = [...repair.refChanges.keys()].some((name) => name.startsWith(HEADS));
  const isCheckoutAffected = repair.movedHeads.length > 0 || (hasNoRemoteLeft && hasLostBranch);
  const role = roleOf(repair);

  if (unavailable.failure.reason === 'missing') {
    // If a project's only remote says "not found", it has more likely moved, or wants a login, than been deleted.
    const isMainLoss = hasNoRemoteLeft && role === 'outermost' && action === 'create';
    if (isMainLoss && (isWorkAffected(repair) || isCheckoutAffected)) throw unavailable;
  } else if (isWorkAffected(repair) || (isCheckoutAffected && role !== 'nested')) {
    throw unavailable;
  }
}

/** The repository's place in its item. A `nested` one merely lies in another's folder, as a vendored dependency does. */
function roleOf({ job, repository }: Repair): 'outermost' | 'submodule' | 'nested' {
  const { path } = repository.store;
  const { manifest, staging } = job;
  if (manifest.stores.some((other) => other.path !== path && isInside(path, other.path))) return 'submodule';
  const workTrees = manifest.checkouts
    .filter(({ commonDir }) => commonDir === path)
    .map(({ workTree }) => workTree);
  const isTop = (each: string): boolean => staging.manifestFolderOf(each).saved.path === each;
  return [path, ...workTrees].some(isTop) ? 'outermost' : 'nested';
}

/** Adds a note for each kind of change, and marks the repository as failed if the user's work is affected. */
function report(repair: Repair): void {
  const { job, repository, refChanges, newBase } = repair;
  const gitDir = repository.store.path;
  const note = (heading: string, names: readonly string[]): void => {
    if (names.length > 0) addNote(job, gitDir, `${heading}: ${listOf(names.map(shortRefName))}`);
  };
  const names = [...refChanges.keys()];
  const moved = names.filter((name) => refChanges.get(name)?.movedTo);
  const deleted = names.filter(
    (name) => !refChanges.get(name)?.movedTo && !refChanges.get(name)?.recoveredAs,
  );
  const recoveredTracking = names
    .filter(isRemoteTracking)
    .flatMap((name) => refChanges.get(name)?.recoveredAs ?? []);
  note('these are left out, since no remote has their commits any more', deleted);
  note('these are as the remote has them today, since it has lost their saved commits', moved);
  note('branches that the remote had dropped before the save are rebuilt as', recoveredTracking);
  for (const each of repair.movedHeads.filter((path) => job.staging.actionFor(path) === 'create')) {
    const where = newBase ? 'so HEAD has moved' : 'and no remote has anything to check out instead';
    addNote(job, each, `the commit that was checked out is lost, ${where}`);
  }
  const hasChangedRefs = names.length > 0 || repair.movedHeads.length > 0;
  const isNeededCommitLost = repository.store.needs.some((oid) => repair.damage.missing.has(oid));
  if (isNeededCommitLost && !hasChangedRefs)
    addNote(job, gitDir, 'reflog entries whose commits no remote has any more are left out');
  if (isWorkAffected(repair)) markFailed(job, gitDir, lostWorkProblem(repair));
}

function lostWorkProblem(repair: Repair): Problem {
  const { job, repository, newBase, affectedWork } = repair;
  const gitDir = repository.store.path;
  const recovered = recoveredRefs(repair).map(shortRefName);
  const places =
    recovered.length > 0 ? [`your commits are on ${listOf(recovered)}`, ...affectedWork] : affectedWork;
  const base = newBase ? `on today's ${newBase.name}` : 'with only the files that you changed';
  const command = gitCommandFor(job, gitDir, ['log', '--stat', '--all', '--not', '--remotes']);
  const sentences = [
    `the history under your work has been rewritten or deleted on the remote, so ${repositoryName(job, gitDir)} has that work ${base}`,
    ...places,
    'each file that you changed is your whole version of it, which may undo changes of others, so check before you push',
  ];
  return new Problem('failed', `${sentences.join('; ')}: ${command}`);
}
