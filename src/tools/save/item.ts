// Makes an item of the archive from a repository, or from a file or folder that is in none. An item is a manifest and
// a list of files (`src/archive/format.ts`). This file collects the files, and packs the objects of each git folder.

import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { SavedFolder, SavedGitDir } from '../../archive/format.js';
import { isRefStorageElsewhere } from '../../archive/git-text.js';
import { LIMITS } from '../../archive/limits.js';
import type { ItemToWrite, SampleToWrite } from '../../archive/write.js';
import type { Context } from '../../context/context.js';
import type { Transfers } from '../../context/transfers.js';
import { isInside, realLocation } from '../../files/paths.js';
import { isUtf8Name } from '../../files/raw-names.js';
import { isFolder } from '../../files/read.js';
import { enclosingLayout, layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import type { Repository } from '../../git/repository.js';
import { foundRecord } from '../../placement/locate.js';
import { describeRecord } from '../../record/describe.js';
import { withoutFields } from '../../record/record.js';
import type { TransferProblem } from '../../remote/failure.js';
import type { FileCollector } from './file-collector.js';
import { type GitFolder, UnreadableRepository } from './git-folder.js';
import { leaveOutAnnexContent, leaveOutLfsContent } from './large-files.js';
import { packObjects } from './pack.js';
import { askRemotes, noRemoteContents } from './remote-contents.js';
import { prepareIndex } from './saved-index.js';
import { ownerOfGitDir, type SaveTarget } from './target.js';
import { objectsNamedBesideRefs } from './tips.js';

export interface ItemOptions {
  whole?: boolean;
  offline?: boolean;
  timeoutSeconds?: number;
  /** The one folder that is about to be deleted. Other folders are taken only if this one needs them. */
  only?: string;
  transfers: Transfers;
  signal: AbortSignal;
  onRemoteFailure: (repository: Repository, remote: string, problem: TransferProblem) => void;
  /** Hears of a repository that is taken with all its history, because none of its remotes is a second copy. */
  onWhole?: (path: string, reasons: readonly string[]) => void;
}

const SAMPLE_HOOK = /^hooks\/[\w-]+\.sample$/;

export async function makeItem(
  collector: FileCollector,
  target: SaveTarget,
  options: ItemOptions,
): Promise<ItemToWrite> {
  await collectFolders(collector, target, options.only);

  const stores: SavedGitDir[] = [];
  const samples: SampleToWrite[] = [];
  for (const gitFolder of collector.gitFolders.values()) {
    try {
      stores.push(await prepareGitFolder(collector, gitFolder, options));
      samples.push(...extractSampleHooks(collector, gitFolder));
    } catch (error) {
      throw UnreadableRepository.from(gitFolder.path, error);
    }
  }

  const trees: SavedFolder[] = [];
  for (const path of collector.folders)
    trees.push(await describeFolder(collector.context, path, target, options.only));
  const manifest = { trees, stores, checkouts: collector.workTrees };
  return { manifest, members: collector.members.sorted(), samples };
}

/** Collects the target, and then more folders until each work tree has its git folder, and each git folder its worktrees. */
async function collectFolders(
  collector: FileCollector,
  target: SaveTarget,
  only: string | undefined,
): Promise<void> {
  const { record, top, layout, repository } = target;
  const commonDir = layout && realLocation(layout.commonDir);
  const isPlain = commonDir !== undefined && collector.options.plainGitDirs.has(commonDir);
  const separateWorkTree = isPlain ? undefined : separateWorkTreeOf(repository);
  if (repository && separateWorkTree) collector.addSeparateWorkTree(separateWorkTree, repository);

  await collector.addFolder(only ?? top);
  await addWithEnclosingClone(collector, record.path);
  if (separateWorkTree && !only) await collector.addFolder(separateWorkTree);
  if (isPlain && isFolder(commonDir)) await addRelatedFolders(collector, commonDir, only);

  // The map grows while this loop runs.
  for (const gitFolder of collector.gitFolders.values()) {
    await addRelatedFolders(collector, gitFolder.path, only);
    if (!gitFolder.isCollected)
      throw new UnreadableRepository(gitFolder.path, `${gitFolder.path} is no git folder; mend its .git`);
  }
}

/** The work tree that `core.worktree` puts in another folder. */
function separateWorkTreeOf(repository: Repository | undefined): string | undefined {
  if (!repository?.workTree || repository.workTree === repository.path) return undefined;
  return isFolder(repository.workTree) ? repository.workTree : undefined;
}

/** Adds a git folder, the clone that it lies in, and its worktrees. */
async function addRelatedFolders(
  collector: FileCollector,
  commonDir: string,
  only: string | undefined,
): Promise<void> {
  if (!collector.members.hasSeen(commonDir)) await addWithEnclosingClone(collector, ownerOfGitDir(commonDir));
  await collector.addFolder(commonDir);
  if (only) return;
  for (const worktree of registeredWorktrees(commonDir))
    if (worktree.layout) await addWithEnclosingClone(collector, worktree.path);
}

/** A folder that lies in another clone is saved with that clone, since alone it would come back in that clone's place. */
async function addWithEnclosingClone(collector: FileCollector, path: string): Promise<void> {
  if (collector.members.hasSeen(path)) return;
  await collector.addFolder(outermostClone(path, collector.context.boundaries));
  await collector.addFolder(path);
}

function outermostClone(path: string, boundaries: readonly string[]): string {
  const outer = enclosingLayout(dirname(path), boundaries);
  return outer ? outermostClone(outer.path, boundaries) : path;
}

/** Adds a git folder's pack to the item, and takes out of the item what the remotes have. */
async function prepareGitFolder(
  collector: FileCollector,
  gitFolder: GitFolder,
  options: ItemOptions,
): Promise<SavedGitDir> {
  const { context, members } = collector;
  const git = await gitFolder.isolatedGit();
  const { repository, config } = git;
  refuseRefsElsewhere(context, gitFolder, repository);
  const named = await objectsNamedBesideRefs(context, gitFolder);

  const runTransfer = options.offline
    ? undefined
    : options.transfers.forConfig(config, repository.path, options.signal);
  // A backup is for the day when this whole machine is gone.
  const deletionScope = {
    folders: [...context.roots.map(({ real }) => real), ...collector.folders],
    isMachine: true,
  };
  const remoteContents = options.whole
    ? noRemoteContents()
    : await askRemotes(git, await gitFolder.refsOf(gitFolder.path), {
        runTransfer,
        deletionScope,
        home: context.home,
        onFailure: (remote, problem) => options.onRemoteFailure(repository, remote, problem),
      });
  if (remoteContents.remotes.size === 0 && remoteContents.noSecondCopy.length > 0)
    options.onWhole?.(repository.path, remoteContents.noSecondCopy);

  const { store, packFiles } = await packObjects(context, gitFolder, named, remoteContents);
  for (const file of packFiles) members.byPath.set(file.path, file);

  const remotes = [...remoteContents.remotes.keys()];
  const { timeoutSeconds } = options;
  const largeFileStores = { repository, config, runTransfer, remotes, deletionScope, timeoutSeconds };
  await leaveOutLfsContent(collector, gitFolder, largeFileStores);
  const annexed = options.whole ? 0 : await leaveOutAnnexContent(collector, gitFolder, largeFileStores);

  for (const workTree of collector.workTrees)
    if (workTree.commonDir === gitFolder.path) prepareIndex(members, workTree, git.algorithm);
  return { ...store, annexed };
}

/** The format has no place for refs that git keeps outside the git folder. */
function refuseRefsElsewhere({ env }: Context, gitFolder: GitFolder, repository: Repository): void {
  const refStorage = env.GIT_REFERENCE_BACKEND ?? repository.config.get('extensions.refstorage');
  if (!isRefStorageElsewhere(refStorage)) return;
  const reason = `its refs are stored outside the git folder, in ${refStorage}, which needs a backup of its own`;
  throw new UnreadableRepository(gitFolder.path, 'its refs are stored elsewhere', {
    path: gitFolder.path,
    reason,
  });
}

/** Takes git's sample hooks out of the item's files, so that the archive can share them among items. */
function extractSampleHooks({ members }: FileCollector, gitFolder: GitFolder): SampleToWrite[] {
  const samples: SampleToWrite[] = [];
  for (const { name, size } of gitFolder.files) {
    if (!SAMPLE_HOOK.test(name) || size > LIMITS.sampleBytes) continue;
    const member = members.byPath.get(`${gitFolder.path}/${name}`);
    if (!member) continue;
    members.byPath.delete(member.path);
    samples.push({ ...member, content: readFileSync(member.path) });
  }
  return samples;
}

/** The manifest's entry for a folder. Only a folder that a scan would list gets a record, and a row in a restore. */
async function describeFolder(
  context: Context,
  path: string,
  target: SaveTarget,
  only: string | undefined,
): Promise<SavedFolder> {
  if (only && !isInside(path, only)) return { path, stays: true };
  const isTarget = path === target.record.path;
  if (isTarget && !target.layout) return { path, record: target.record };

  const layout = isUtf8Name(path) && basename(path) !== '.git' ? layoutAt(path) : undefined;
  if (!layout) return { path };
  const isSeparateGitDir = layout.kind === 'bare' && !isTarget && path !== target.top;
  if (isSeparateGitDir) return { path };

  const foundAt = isTarget ? target.record.link : undefined;
  const record = await describeRecord(context, foundRecord(context, layout, foundAt ?? path));
  return { path, foundAt, record: withoutFields(record, 'error') };
}
