// `--into-existing`: adds the saved work to a clone of the same project that is already at the destination. The saved
// repository has been completed in its scratch folder, and this file copies over what the clone lacks. No ref, file or
// setting that the clone has is changed, and a second run finds nothing to add.

import { relative } from 'node:path';
import { itemMemberNames, type TarMember } from '../../../archive/format.js';
import { isRemoteTracking, shallowCommits } from '../../../archive/git-text.js';
import { isInside, pathBelow } from '../../../files/paths.js';
import { HEADS, REMOTES } from '../../../git/ref-names.js';
import { remotesOf } from '../../../git/remotes.js';
import { messageOf, Problem } from '../../../problem.js';
import { addNote, type Job, repositoryName } from '../staging/job.js';
import { listOf, shortRefName, unpackCommand } from '../staging/messages.js';
import { autostashesIn, isOperationState } from '../staging/operation.js';
import { objectsInArchive } from '../staging/saved-objects.js';
import {
  isRefNameFree,
  type ListedRef,
  listRefs,
  listStashes,
  pushStash,
  type Stash,
  takeRefName,
  withStagedGit,
} from '../staging/staged-git.js';
import type { StagedRepository } from '../staging/staged-repository.js';
import { ExistingClone } from './clone.js';
import { addLackingLines, addMember, isGitsOwnFile, isSameAtDestination } from './files.js';
import { handOverObjects, handOverShallowEnds } from './objects.js';
import { addSettings } from './settings.js';
import { collectUncommitted } from './uncommitted.js';

/** A saved ref, and the name that it gets in the clone. */
interface RefToAdd {
  savedName: string;
  name: string;
  oid: string;
}

/** What the saved repository has to offer. */
interface SavedWork {
  refs: ListedRef[];
  stashes: Stash[];
  ignoredFiles: TarMember[];
}

interface AddedFiles {
  /** The new files, relative to the clone. */
  names: string[];
  /** True if the clone's `info/exclude` has got more lines. */
  hasIgnoreRules: boolean;
}

/** A ref whose name is taken goes into this folder of refs. */
const RENAMED_FOLDER = 'restored';
/** These refs belong to one work tree and to what was going on there. */
const NOT_COPIED_REFS = /^refs\/(?:stash$|bisect\/|rewritten\/|prefetch\/)/;
/** These files of a git folder belong to a worktree, or would change what the clone checks out or takes for its history. */
const NOT_COPIED_FILES = /^(?:worktrees\/|info\/(?:sparse-checkout|grafts)$)/;
const EXCLUDE_FILE = 'info/exclude';

export async function addToExistingClone(job: Job, repository: StagedRepository): Promise<void> {
  const { staging, outcomes } = job;
  const { store } = repository;
  const clone = await ExistingClone.open(job, store.path);
  if (!clone)
    throw new Problem('failed', `${staging.finalPath(store.path)} has gone in the meantime; run this again`);
  try {
    const saved = await readSavedWork(job, repository);
    const refs = await chooseRefs(job, repository, clone, saved.refs);
    const stashes = await chooseStashes(clone, saved.stashes);

    const newShallowEnds = await clone.objects.missing(shallowCommits(staging.directory(store.path)));
    handOverObjects(job, repository);
    handOverShallowEnds(job, store, new Set(newShallowEnds));
    await checkHistoryIsComplete(clone, [...refs, ...stashes]);

    const input = refs.map(({ name, oid }) => `create ${name} ${oid}`);
    if (refs.length > 0) await clone.lines(['update-ref', '-m', 'ggman restore', '--stdin'], { input });
    for (const stash of stashes) await pushStash((args) => clone.lines(args), stash);
    const renamed = refs.filter(({ name, savedName }) => name !== savedName);
    const foreignBranches = renamed.map(({ savedName }) => shortRefName(savedName));
    const settingCount = await addSettings(staging, store, clone, foreignBranches);
    const files = await addFiles(job, repository, saved.ignoredFiles);

    const added = describeAdded(refs, files, { stash: stashes.length, setting: settingCount });
    if (!added) return;
    addNote(job, store.path, `added ${added}`);
    for (const path of [store.path, ...repository.checkouts.map(({ workTree }) => workTree)]) {
      const folder = staging.manifestFolderOf(path);
      if (outcomes.get(folder) === 'present') outcomes.set(folder, 'restored');
    }
  } finally {
    clone.dispose();
  }
}

/** Lists the saved refs and stashes, and makes a stash of the uncommitted changes of each work tree that is merged. */
async function readSavedWork(job: Job, { store, git, checkouts }: StagedRepository): Promise<SavedWork> {
  const merged = checkouts.filter(({ workTree }) => job.staging.actionFor(workTree) === 'merge');
  const work = await withStagedGit(job, store, async (stagedGit): Promise<SavedWork> => {
    const run = (args: readonly string[]): Promise<string[]> => stagedGit.lines(store.path, args);
    const refs = await listRefs(run);
    const stashes = await listStashes(run);
    // The work trees that are created keep their own HEAD, and the operation that was going on.
    for (const gitDir of stagedGit.gitDirs.filter((each) => job.staging.actionFor(each) !== 'create')) {
      stashes.push(...(await autostashesIn(job.staging, stagedGit, gitDir)));
      const [head] = await stagedGit.lines(gitDir, ['rev-parse', '--quiet', '--verify', 'HEAD']);
      if (head && !refs.some(({ oid }) => oid === head)) refs.push({ name: 'HEAD', oid: head });
    }
    return { refs, stashes, ignoredFiles: [] };
  });
  for (const checkout of merged) {
    const { stash, ignored } = await collectUncommitted(job, git, checkout);
    if (stash) work.stashes.push(stash);
    work.ignoredFiles = work.ignoredFiles.concat(ignored);
  }
  return work;
}

/** A saved ref keeps its name if that is free. Otherwise it gets a new name, unless the clone has its commits anyway. */
async function chooseRefs(
  job: Job,
  repository: StagedRepository,
  clone: ExistingClone,
  saved: readonly ListedRef[],
): Promise<RefToAdd[]> {
  const current = new Map(await clone.refs());
  const taken = new Set(current.keys());
  const inArchive = objectsInArchive(job.staging, repository.store);
  const knownRemotes = [...remotesOf(clone).keys()];
  const isWanted = ({ name, oid, target }: ListedRef): boolean => {
    if (target || NOT_COPIED_REFS.test(name)) return false;
    // The clone knows better what its own remotes have, but the archive may have the only copy of a deleted branch.
    const isOfKnownRemote = knownRemotes.some((remote) => name.startsWith(`${REMOTES}${remote}/`));
    return !isOfKnownRemote || inArchive.has(oid);
  };

  const toAdd: RefToAdd[] = [];
  const colliding: ListedRef[] = [];
  for (const ref of saved.filter(isWanted)) {
    const { name, oid } = ref;
    if (name !== 'HEAD' && isRefNameFree(name, taken)) {
      taken.add(name);
      toAdd.push({ savedName: name, name, oid });
    } else if (current.get(name) !== oid) {
      colliding.push(ref);
    }
  }

  // A stash may be dropped at any time, so it does not count as keeping a commit.
  current.delete('refs/stash');
  const kept = new Set([...current.values(), ...toAdd.map(({ oid }) => oid)]);
  for (const { name: savedName, oid } of colliding) {
    if (kept.has(oid)) continue;
    const input = [oid, ...[...kept].map((tip) => `^${tip}`)];
    const lacking = await repository.git.lines(['rev-list', '-1', '--stdin'], { input });
    // An annotated tag has a message of its own, even if the clone has its commit.
    const isOwnTag = savedName.startsWith('refs/tags/') && inArchive.has(oid);
    if (lacking.length === 0 && !isOwnTag) continue;
    const name = takeRefName(savedName === 'HEAD' ? `${HEADS}detached` : savedName, RENAMED_FOLDER, taken);
    toAdd.push({ savedName, name, oid });
    kept.add(oid);
  }
  return toAdd;
}

/** The saved stashes that the clone does not have yet. */
async function chooseStashes(clone: ExistingClone, saved: readonly Stash[]): Promise<Stash[]> {
  const current = await clone.stashes();
  const isAdded = ({ oid, message }: Stash): boolean => {
    if (current.some((stash) => stash.oid === oid)) return true;
    // The id of a stash from `uncommitted.ts` depends on what the clone's work tree lacked, but its message does not.
    const isMadeByRestore = /, saved at \S+Z$/.test(message);
    return isMadeByRestore && current.some((stash) => stash.message === message);
  };
  return saved.filter((stash) => !isAdded(stash));
}

/** A ref to an incomplete history would damage the clone. That can happen if only the saved clone was shallow or partial. */
async function checkHistoryIsComplete(clone: ExistingClone, tips: readonly { oid: string }[]): Promise<void> {
  if (tips.length === 0) return;
  const args = ['rev-list', '--objects', '--count', '--stdin', '--not', '--all'];
  if (clone.objects.isPartial) args.push('--missing=allow-any');
  try {
    await clone.lines(args, { input: tips.map(({ oid }) => oid) });
  } catch (error) {
    const advice = 'fetch in that clone and run this again, or restore under another root';
    throw new Problem(
      'failed',
      `${clone.gitDir} lacks history that the saved work needs (${messageOf(error)}); ${advice}`,
    );
  }
}

/** Adds the ignored files, and the user's own files in the git folder, such as hooks. */
async function addFiles(
  job: Job,
  { store }: StagedRepository,
  ignoredFiles: readonly TarMember[],
): Promise<AddedFiles> {
  const { manifest, staging } = job;
  const innerStores = manifest.stores.filter(({ path }) => path !== store.path && isInside(path, store.path));
  const isUsersFileInGitDir = ({ path, type }: TarMember): boolean => {
    const name = pathBelow(path, store.path);
    if (name === null || type === 'directory' || innerStores.some((inner) => isInside(path, inner.path)))
      return false;
    return !isGitsOwnFile(name) && !isOperationState(name) && !NOT_COPIED_FILES.test(name);
  };
  const inGitDir = [...staging.members.values()].filter(isUsersFileInGitDir);

  const added: AddedFiles = { names: [], hasIgnoreRules: false };
  const differing: string[] = [];
  for (const member of [...inGitDir, ...ignoredFiles]) {
    if (addMember(staging, member)) {
      added.names.push(nameInClone(job, store.path, member.path));
    } else if (member.path === `${store.path}/${EXCLUDE_FILE}`) {
      // Every clone has this file. Without the saved rules, a restored `.env` could end up in a commit.
      added.hasIgnoreRules = addLackingLines(staging, member.path);
    } else if (!(await isSameAtDestination(job, member))) {
      differing.push(member.path);
    }
  }
  if (differing.length > 0) noteDifferingFiles(job, store.path, differing);
  return added;
}

/** The destination of a saved path, relative to the clone whose saved git folder is `gitDir`. */
function nameInClone(job: Job, gitDir: string, path: string): string {
  return relative(repositoryName(job, gitDir), job.staging.finalPath(path));
}

/** Says which saved files were not added because the clone has other ones, and how to get them. */
function noteDifferingFiles(job: Job, gitDir: string, paths: readonly string[]): void {
  const names = listOf(paths.map((path) => nameInClone(job, gitDir, path)));
  addNote(job, gitDir, `did not add the saved ${names}, since the clone has its own version`);
  const { filesPrefix } = itemMemberNames(job.number);
  const unpacked = listOf(paths.map((path) => filesPrefix + path));
  job.notes.push(`to get the saved version as ${unpacked}, run: ${unpackCommand(job.file, job.number)}`);
}

/** Returns an empty string if nothing was added. */
function describeAdded(
  refs: readonly RefToAdd[],
  files: AddedFiles,
  counts: { stash: number; setting: number },
): string {
  // Remote-tracking refs are named only if no other ref was added.
  const localRefs = refs.filter(({ name }) => !isRemoteTracking(name));
  const named = localRefs.length > 0 ? localRefs : refs;
  const renamed = named.filter(({ name, savedName }) => name !== savedName);
  const unrenamed = named.filter(({ name, savedName }) => name === savedName);
  const names = [
    ...renamed.map(({ name, savedName }) => `${shortRefName(savedName)} as ${shortRefName(name)}`),
    ...unrenamed.map(({ name }) => shortRefName(name)),
  ];
  const parts = names.length > 0 ? [listOf(names)] : [];
  if (counts.stash > 0) parts.push(counts.stash === 1 ? '1 stash' : `${counts.stash} stashes`);
  if (counts.setting > 0) parts.push(counts.setting === 1 ? '1 setting' : `${counts.setting} settings`);
  const fileNoun = files.names.length === 1 ? 'file' : 'files';
  if (files.names.length > 0) parts.push(`the ${fileNoun} ${listOf(files.names)}`);
  if (files.hasIgnoreRules) parts.push(`ignore rules to ${EXCLUDE_FILE}`);
  return parts.join('; ');
}
