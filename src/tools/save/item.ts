// From a place on disk to an item that is ready to be written.

import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { SavedFolder, SavedGitDir } from '../../archive/format.js';
import type { ItemToWrite } from '../../archive/write.js';
import type { Transfers } from '../../context/transfers.js';
import { isInside, realLocation } from '../../files/paths.js';
import { isUtf8Name } from '../../files/raw-names.js';
import { isFolder } from '../../files/read.js';
import { enclosingLayout, type Layout, layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import type { Repository } from '../../git/repository.js';
import { foundRecord } from '../../placement/locate.js';
import { Problem } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import type { FoundRecord } from '../../record/record.js';
import type { TransferProblem } from '../../remote/failure.js';
import { type FileCollector, Unreadable } from './file-collector.js';
import type { GitFolder } from './git-folder.js';
import { subtractAnnex, subtractLfs } from './large-files.js';
import { packObjects } from './pack.js';
import { askRemotes, noReliance } from './remote-contents.js';
import { takeIndex } from './saved-index.js';
import { tipsBesideRefs } from './tips.js';

export interface SaveTarget {
  record: FoundRecord;
  /** Undefined for a stray. */
  repository: Repository | undefined;
}

export interface ItemOptions {
  whole?: boolean;
  offline?: boolean;
  timeoutSeconds?: number;
  /** Only this folder is about to go. What lies elsewhere is taken only where that folder needs it. */
  only?: string;
  transfers: Transfers;
  signal: AbortSignal;
  onUnasked: (repository: Repository, remote: string, problem: TransferProblem) => void;
  /** For a repository that is taken whole because none of its remotes is a second copy. */
  onWhole?: (path: string, reasons: readonly string[]) => void;
}

const LARGEST_SAMPLE = 2 ** 15;

/** The clone or bare repository in whose folder a git folder lies. */
const ownerOf = (commonDir: string): string => commonDir.replace(/\/\.git(?:\/.*)?$/s, '');

/** The folder from which an item is found: a worktree or submodule is nothing without its clone. */
export function topOf({ kind, path, commonDir }: Layout): string {
  return kind === 'worktree' || kind === 'submodule' ? ownerOf(realLocation(commonDir)) : path;
}

/** What lies in another clone comes back with that one, since by itself it would take that one's place. */
function outermost(path: string, boundaries: readonly string[]): string {
  const outer = enclosingLayout(dirname(path), boundaries);
  return outer ? outermost(outer.path, boundaries) : path;
}

/** Adds trees until each work tree has its git folder, and each git folder its work trees. */
async function walkAll(
  survey: FileCollector,
  { record, repository }: SaveTarget,
  only: string | undefined,
): Promise<void> {
  const { listing, gitFolders, trees } = survey;
  const add = async (path: string): Promise<void> => {
    if (!listing.isWatched(path) && !trees.includes(path)) await survey.addTree(path);
  };
  const addAround = async (path: string): Promise<void> => {
    if (!listing.isWatched(path)) await add(outermost(path, survey.context.boundaries));
    await add(path);
  };
  const { workTree } = repository ?? {};
  const isApart = repository && workTree && workTree !== repository.path && isFolder(workTree);
  if (isApart) survey.expectWorkTree(workTree, repository);
  await add(only ?? (repository ? topOf(repository) : record.path));
  await addAround(record.path);
  if (isApart && !only) await add(workTree);
  for (const folder of gitFolders.values()) {
    if (!folder.isWalked) await addAround(ownerOf(folder.path));
    if (!folder.isWalked) await add(folder.path);
    if (!folder.isWalked)
      throw new Unreadable(
        folder.path,
        new Problem('failed', `${folder.path} is no git folder; mend its .git`),
      );
    for (const { path, layout } of only ? [] : registeredWorktrees(folder.path))
      if (layout) await addAround(path);
  }
}

async function takeStore(
  survey: FileCollector,
  folder: GitFolder,
  options: ItemOptions,
): Promise<SavedGitDir> {
  const { context, listing, trees } = survey;
  const bench = await folder.bench;
  const { repository, config } = bench;
  const tips = await tipsBesideRefs(context, folder);
  const contact = options.offline
    ? undefined
    : options.transfers.forConfig(config, repository.path, options.signal);
  const doom = { folders: [...context.roots.map(({ real }) => real), ...trees], isMachine: true };
  const onUnasked = options.onUnasked.bind(undefined, repository);
  const reliance = options.whole
    ? noReliance()
    : await askRemotes(bench, await folder.refsOf(folder.path), {
        contact,
        doom,
        home: context.home,
        onUnasked,
      });
  if (reliance.remotes.length === 0 && reliance.passedOver.length > 0)
    options.onWhole?.(repository.path, reliance.passedOver);
  const { store, entries } = await packObjects(folder, tips, reliance);
  for (const entry of entries) listing.entries.set(entry.path, entry);
  const remotes = reliance.remotes.map(([name]) => name);
  const stores = {
    repository,
    config,
    runTransfer: contact,
    remotes,
    deletionScope: doom,
    timeoutSeconds: options.timeoutSeconds,
  };
  await subtractLfs(survey, folder, stores);
  return { ...store, annexed: options.whole ? 0 : await subtractAnnex(survey, folder, stores) };
}

function takeSamples({ listing, gitFolders }: FileCollector): ItemToWrite['samples'] {
  return [...gitFolders.values()].flatMap(({ path, files }) =>
    files.flatMap(({ below, size }) => {
      const entry = listing.entries.get(`${path}/${below}`);
      if (!entry || !/^hooks\/[\w-]+\.sample$/.test(below) || size > LARGEST_SAMPLE) return [];
      listing.entries.delete(entry.path);
      return { ...entry, content: readFileSync(entry.path) };
    }),
  );
}

async function treeAt(
  { context }: FileCollector,
  path: string,
  subject: SaveTarget,
  only: string | undefined,
): Promise<SavedFolder> {
  const { record, repository } = subject;
  if (only && !isInside(path, only)) return { path, stays: true };
  if (path === record.path && !repository) return { path, record };
  const layout = isUtf8Name(path) && basename(path) !== '.git' ? layoutAt(path) : undefined;
  const isShown =
    path === record.path || layout?.kind !== 'bare' || (repository && path === topOf(repository));
  if (!layout || !isShown) return { path };
  const foundAt = path === record.path ? record.link : undefined;
  return {
    path,
    foundAt,
    record: await describeRecord(context, foundRecord(context, layout, foundAt ?? path)),
  };
}

export async function makeItem(
  survey: FileCollector,
  subject: SaveTarget,
  options: ItemOptions,
): Promise<ItemToWrite> {
  const { listing, checkouts } = survey;
  await walkAll(survey, subject, options.only);
  const stores: SavedGitDir[] = [];
  for (const folder of survey.gitFolders.values()) {
    const fail = (error: unknown): Promise<never> => Promise.reject(new Unreadable(folder.path, error));
    stores.push(await takeStore(survey, folder, options).catch(fail));
  }
  for (const checkout of checkouts)
    takeIndex(listing, checkout, (await survey.gitFolderAt(checkout.commonDir).bench).algorithm);
  const trees: SavedFolder[] = [];
  for (const path of survey.trees) trees.push(await treeAt(survey, path, subject, options.only));
  const samples = takeSamples(survey);
  const entries = [...listing.entries.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  return { manifest: { trees, stores, checkouts }, entries, samples, confirm: () => listing.confirm() };
}
