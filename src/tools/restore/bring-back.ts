// From an unpacked item to its trees in their places.

import { mkdirSync, renameSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { isFollowed, type Manifest, type SavedGitDir } from '../../archive/format.js';
import { IsolatedGit } from '../../archive/isolated-git.js';
import type { Context } from '../../context/context.js';
import type { Transfers } from '../../context/transfers.js';
import { removeJunkFiles } from '../../files/junk-files.js';
import { pathBelow } from '../../files/paths.js';
import { encodeFileName, isUtf8Name, namesIn } from '../../files/raw-names.js';
import { layoutAt, orphanedLayout } from '../../git/disk/layout.js';
import { install } from '../../placement/install.js';
import { Problem } from '../../problem.js';
import { borrowFromClone, giveEntry, handOverPacks, returnToBranch } from './attach.js';
import { Fetcher } from './fetch.js';
import { writeLfsFiles } from './lfs.js';
import { mendLinks } from './links.js';
import { mendRefs, savedRefs } from './lost-refs.js';
import { refreshIndex } from './restored-index.js';
import { isOccupied, isVacant } from './staging.js';
import type { Part, StagingArea } from './staging-area.js';
import { writeBlobs } from './work-tree.js';

export interface Job {
  context: Context;
  assembly: StagingArea;
  manifest: Manifest;
  transfers: Transfers;
  signal: AbortSignal;
}

const ANNEX_NOTE =
  'annexed content that a remote has was left to it; run there: git annex fsck --fast --quiet; git annex get';

/** Gives what is left to do once the parts are in place. */
async function complete(job: Job, store: SavedGitDir): Promise<(() => Promise<void>)[]> {
  const { context, assembly, manifest, transfers, signal } = job;
  const { isFree } = assembly.partOf(store.path);
  const checkouts = manifest.checkouts.filter(
    ({ commonDir, workTree }) => commonDir === store.path && assembly.partOf(workTree).isFree,
  );
  if (!isFree && checkouts.length === 0) return [];
  for (const name of ['objects/pack', 'objects/info', 'refs']) assembly.folder(`${store.path}/${name}`);
  for (const { path, target } of assembly.members.values())
    if (target !== undefined && isFollowed(pathBelow(path, store.path) ?? '', target))
      throw new Problem(
        'failed',
        `the archive's ${path} is a symlink that git would write through, and is refused`,
      );
  if (!isFree) await borrowFromClone(context, assembly, store);

  const repository = await context.open(orphanedLayout(assembly.folder(store.path)));
  const bench = await IsolatedGit.open(context, repository, assembly.folder(`${store.path}/objects`));
  try {
    const fetcher = new Fetcher(bench, store, transfers.forConfig(bench.config, repository.path, signal));
    const lost = await fetcher.history(
      isFree ? [...savedRefs(assembly, store).values(), ...store.mentioned] : [],
    );
    for (const checkout of checkouts) {
      await writeBlobs(assembly, checkout, fetcher);
      await writeLfsFiles(context, assembly, checkout, fetcher);
      refreshIndex(assembly, checkout, bench);
    }
    const mended = lost.size > 0 ? await mendRefs(context, assembly, { store, bench, lost }) : [];
    const tags = mended
      .filter((name) => name.startsWith('refs/tags/'))
      .map((name) => name.slice('refs/tags/'.length));
    const notes = [
      ...[...fetcher.failures].map(
        ([remote, { message }]) => `could not fetch from ${remote}, on which no work rests: ${message}`,
      ),
      ...(tags.length > 0
        ? [`these tags were left to a remote that no longer gives them: ${tags.join(', ')}`]
        : []),
      ...(isFree && store.annexed > 0 ? [ANNEX_NOTE] : []),
    ];
    if (!isFree) handOverPacks(assembly, store);
    return [
      ...notes.map(
        (note) => async () =>
          context.report.warn(`${assembly.final(store.path).replace(/\/\.git$/, '')}: ${note}`),
      ),
      ...(isFree ? [] : checkouts.filter(({ gitDir }) => gitDir !== store.path)).map(
        (checkout) => () => returnToBranch(context, assembly, checkout, repository.config),
      ),
    ];
  } finally {
    bench.dispose();
  }
}

function putInPlace({ staged, destination }: Part): void {
  if (!isVacant(destination))
    throw new Problem('failed', `${destination} has been taken in the meantime; move it away`);
  if (isOccupied(destination)) {
    // A shell may be standing in an empty folder, so that is filled where it can be.
    if (isUtf8Name(staged) && layoutAt(staged) && namesIn(staged).every(isUtf8Name)) {
      install(dirname(dirname(staged)), staged, destination, 'fill');
      return;
    }
    removeJunkFiles(destination);
    rmdirSync(destination);
  }
  mkdirSync(encodeFileName(dirname(destination)), { recursive: true });
  renameSync(encodeFileName(staged), encodeFileName(destination));
}

/** Completes the free parts, and only then puts them in their places, with no pause between them. */
export async function bringBack(job: Job): Promise<void> {
  const { context, assembly, manifest, signal } = job;
  const isFree = (path: string): boolean => assembly.partOf(path).isFree;
  for (const checkout of manifest.checkouts)
    if (isFree(checkout.workTree) && !isFree(checkout.gitDir) && checkout.gitDir !== checkout.commonDir)
      giveEntry(assembly, checkout);
  const afterwards: (() => Promise<void>)[] = [];
  for (const store of manifest.stores) afterwards.push(...(await complete(job, store)));
  for (const checkout of manifest.checkouts) await mendLinks(context, assembly, checkout);
  signal.throwIfAborted();
  assembly.setFolderModes();
  const parts = assembly.parts.filter((part) => part.isFree);
  for (const part of parts.sort((a, b) => a.destination.length - b.destination.length)) putInPlace(part);
  for (const step of afterwards) await step();
}
