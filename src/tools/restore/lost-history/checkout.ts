// Repairs a HEAD and an index that lead to lost history. HEAD moves to its rebuilt commit, or else to what the remote has
// today. The user's edited and untracked files stay in the work tree, and what they had staged stays staged.

import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { SavedWorkTree } from '../../../archive/format.js';
import { GITLINK_MODE, quotePath } from '../../../archive/git-text.js';
import type { ListedIndexEntry } from '../../../archive/isolated-git.js';
import { isInside, selfAndAncestors } from '../../../files/paths.js';
import { HEADS } from '../../../git/ref-names.js';
import type { Job } from '../staging/job.js';
import {
  autostashesIn,
  deleteUnusableLeftovers,
  isOperationBroken,
  quitOperation,
} from '../staging/operation.js';
import { PLAIN_INDEX } from '../staging/restored-index.js';
import type { StagedGit } from '../staging/staged-git.js';
import { fetchPartialTrees } from '../staging/work-tree.js';
import type { TreeEntry } from './damage.js';
import type { Repair } from './state.js';

export interface Head {
  gitDir: string;
  /** Undefined when detached. */
  ref?: string;
  /** Undefined on an unborn branch. */
  oid?: string;
}

export async function readHead(git: StagedGit, gitDir: string): Promise<Head> {
  const [ref] = await git.lines(gitDir, ['symbolic-ref', '--quiet', 'HEAD']);
  const [oid] = await git.lines(gitDir, ['rev-parse', '--quiet', '--verify', 'HEAD']);
  return { gitDir, ref, oid };
}

/** Takes HEAD as it was before the refs were repaired. */
export async function repairCheckout(repair: Repair, savedHead: Head): Promise<void> {
  const { job, repository, git, damage } = repair;
  const { staging } = job;
  const { gitDir } = savedHead;
  const isUsable = (oid: string): boolean => damage.isUsable(oid);
  const checkout = repository.checkouts.find((each) => each.gitDir === gitDir);
  const name = staging.finalPath(checkout?.workTree ?? gitDir);

  // `--into-existing` leaves the work tree at the destination as it is, and makes a branch and a stash instead.
  const isAddedToClone = staging.actionFor(checkout?.workTree ?? gitDir) === 'merge';

  const isHeadLost = savedHead.oid !== undefined && !isUsable(savedHead.oid);
  const head = isHeadLost ? await moveHead(repair, savedHead) : savedHead;
  if (!savedHead.ref && repair.rebuilt.has(savedHead.oid ?? '')) {
    const where = isAddedToClone ? 'on a branch under restored/' : `checked out in ${name}`;
    repair.affectedWork.push(`the commits of the detached HEAD are ${where}`);
  }

  const savedIndex = await readSavedIndex(repair, gitDir);
  const needsNewIndex = savedIndex !== undefined && (isHeadLost || savedIndex.isBroken);
  if (needsNewIndex) {
    if (checkout) await fetchPartialTrees(repository, { ...checkout, head: head.oid });
    const entries = await rebuildIndex(repair, head, savedIndex.ownFiles);
    if (checkout) {
      const repaired = checkoutAt(job, checkout, head, entries);
      repository.checkouts = repository.checkouts.map((each) => (each === checkout ? repaired : each));
      const hasEdits = checkout.except.length > checkout.lfs.length;
      const where = isAddedToClone ? 'the stash list' : `the files of ${name}`;
      if (hasEdits) repair.affectedWork.push(`your uncommitted changes are in ${where}`);
    }
  }

  const wasBroken = await isOperationBroken(staging, git, gitDir, isUsable);
  if (wasBroken || needsNewIndex) {
    repair.autostashes.push(...(await autostashesIn(staging, git, gitDir)));
    await quitOperation(staging, git, gitDir);
  }
  if (wasBroken)
    repair.affectedWork.push(`the merge, rebase or the like that was going on in ${name} is given up`);
  await deleteUnusableLeftovers(git, gitDir, isUsable);
}

async function moveHead(repair: Repair, savedHead: Head): Promise<Head> {
  const head = chooseHead(repair, savedHead);
  const args = head.ref
    ? ['symbolic-ref', 'HEAD', head.ref]
    : ['update-ref', '--no-deref', 'HEAD', head.oid as string];
  await repair.git.lines(head.gitDir, args);
  repair.movedHeads.push(head.gitDir);
  repair.rescued.add(savedHead.oid as string);
  return head;
}

function chooseHead({ refChanges, rebuilt, newBase }: Repair, { gitDir, ref, oid = '' }: Head): Head {
  const change = ref === undefined ? undefined : refChanges.get(ref);
  if (change?.recoveredAs) return { gitDir, ref: change.recoveredAs, oid: rebuilt.get(oid) };
  if (change?.movedTo) return { gitDir, ref, oid: change.movedTo };
  const detachedAt = rebuilt.get(oid) ?? newBase?.oid;
  return detachedAt ? { gitDir, oid: detachedAt } : { gitDir, ref: ref ?? `${HEADS}unborn` };
}

interface SavedIndex {
  isBroken: boolean;
  /** The entries whose content is in the archive's pack. */
  ownFiles: TreeEntry[];
}

/** Undefined for a git folder with no index. */
async function readSavedIndex(
  { job, repository, damage }: Repair,
  gitDir: string,
): Promise<SavedIndex | undefined> {
  const { git } = repository;
  const tree = job.manifest.checkouts.find((each) => each.gitDir === gitDir)?.index?.tree;
  if (tree) {
    const missing = git.isPartial ? [] : await git.missing([tree]);
    return { isBroken: missing.length > 0 || damage.broken.has(tree), ownFiles: [...damage.ownFiles(tree)] };
  }
  if (!job.staging.regularFile(`${gitDir}/index`)) return undefined;
  const listed = await git.listIndex(job.staging.directory(gitDir));
  const entries = listed.filter(({ mode }) => mode !== GITLINK_MODE);
  const missing = git.isPartial ? [] : await git.missing(entries.map(({ oid }) => oid));
  const ownFiles = entries.filter(({ oid, stage }) => stage === 0 && damage.packed.has(oid));
  return { isBroken: missing.length > 0, ownFiles };
}

/** The new index has the tree of the new HEAD, with the user's own files laid over it. */
async function rebuildIndex(
  { job, repository }: Repair,
  head: Head,
  ownFiles: readonly TreeEntry[],
): Promise<ListedIndexEntry[]> {
  const { git } = repository;
  const made = `${git.scratch.path}/rebuilt-index`;
  const env = { GIT_INDEX_FILE: made };
  await git.text([...PLAIN_INDEX, 'read-tree', head.oid ?? '--empty'], { env });
  const input = ownFiles.map(({ mode, oid, path }) => `${mode.toString(8)} ${oid}\t${quotePath(path)}`);
  await git.text([...PLAIN_INDEX, 'update-index', '--add', '--replace', '--index-info'], { input, env });
  job.staging.replaceFile(`${head.gitDir}/index`, readFileSync(made));
  rmSync(made);
  return git.listIndex(job.staging.directory(head.gitDir));
}

/** The work tree for the new index. No file of it is written where the archive has something of the user's. */
function checkoutAt(
  { manifest, staging }: Job,
  saved: SavedWorkTree,
  head: Head,
  entries: readonly ListedIndexEntry[],
): SavedWorkTree {
  const { workTree } = saved;
  const innerWorkTrees = manifest.checkouts
    .map((each) => each.workTree)
    .filter((path) => path !== workTree && isInside(path, workTree));
  const isFileInArchive = (path: string): boolean =>
    (staging.members.get(path)?.type ?? 'directory') !== 'directory';
  const isTaken = (path: string): boolean =>
    staging.members.has(path) ||
    staging.hasDirectory(path) ||
    [...selfAndAncestors(dirname(path))].some(isFileInArchive) ||
    innerWorkTrees.some((inner) => isInside(path, inner));

  const except = new Set(saved.except);
  // The LFS content of the lost commit may be gone too, so these files come back as the new commit's pointers.
  for (const { path } of saved.lfs) except.delete(path);
  for (const { path } of entries) if (isTaken(`${workTree}/${path}`)) except.add(path);
  return { ...saved, head: head.oid, ref: head.ref, index: undefined, except: [...except], lfs: [] };
}
