// Writes one repository into the archive, and starts over when something gets in the way:
//
// - If anything in it changes while it is read, it is read again. The last try takes each file as it finds it, and
//   insists only that git's own refs and index hold still.
// - If git cannot read it, or those never hold still, it goes in as plain files, with all its objects.

import { setTimeout as sleep } from 'node:timers/promises';
import { isDiskFull } from '../../archive/disk-full.js';
import type { NotSaved } from '../../archive/format.js';
import { type ArchiveWriter, ManifestTooLarge } from '../../archive/write.js';
import type { Context } from '../../context/context.js';
import { isInside, realLocation } from '../../files/paths.js';
import { type CollectorOptions, FileCollector } from './file-collector.js';
import { UnreadableRepository } from './git-folder.js';
import { type ItemOptions, makeItem } from './item.js';
import type { Change } from './member-list.js';
import type { SaveTarget } from './target.js';

export type AttemptOptions = ItemOptions & Omit<CollectorOptions, 'plainGitDirs'>;

export interface WrittenItem {
  /** The outermost folders that it has. */
  folders: string[];
  /** The work trees and git folders that it has. */
  repositories: string[];
  /** The absolute paths that were left out as ignored. */
  leftOut: string[];
  notSaved: NotSaved[];
}

const TRIES = 3;
const PAUSE_MS = 300;

class ChangedMeanwhile extends Error {
  constructor(readonly change: Change) {
    super(`${change.path} keeps changing while it is read`);
  }
}

export async function writeItem(
  context: Context,
  writer: ArchiveWriter,
  target: SaveTarget,
  options: AttemptOptions,
): Promise<WrittenItem> {
  const plainGitDirs = new Set<string>();
  const notSaved: NotSaved[] = [];
  let triesLeft = TRIES;
  for (;;) {
    const collector = new FileCollector(context, { ...options, plainGitDirs });
    const isLastTry = triesLeft === 1;
    try {
      const item = await writeOnce(writer, collector, target, { ...options, isLastTry });
      const repositories = [...item.repositories, ...plainGitDirs];
      return { ...item, repositories, notSaved: [...notSaved, ...item.notSaved] };
    } catch (error) {
      options.signal.throwIfAborted();
      if (writer.failure || isDiskFull(error)) throw error;
      // Any error may have been caused by a file that changed while it was read.
      if (!isLastTry && (error instanceof ChangedMeanwhile || collector.members.firstChange())) {
        triesLeft--;
        await sleep(PAUSE_MS, undefined, { signal: options.signal });
        continue;
      }
      const unreadable = asUnreadable(error, target);
      if (!unreadable || plainGitDirs.has(unreadable.commonDir)) throw error;
      if (!canGoAsPlainFiles(context, unreadable.commonDir, target, options.only)) throw unreadable;
      plainGitDirs.add(unreadable.commonDir);
      notSaved.push(...lostAsPlainFiles(unreadable, target));
      context.report.warn(
        `${unreadable.commonDir} is taken as plain files, since git cannot read it: ${unreadable.message}`,
      );
    } finally {
      await collector.dispose();
    }
  }
}

async function writeOnce(
  writer: ArchiveWriter,
  collector: FileCollector,
  target: SaveTarget,
  options: ItemOptions & { isLastTry: boolean },
): Promise<WrittenItem> {
  const { members } = collector;
  const item = await makeItem(collector, target, options);
  const checkGitState = (): void => throwIfChanged(members.firstChangeOfGitState());
  const checkAll = (): void => throwIfChanged(members.firstChange());
  const unreadable = await writer.add({
    ...item,
    checkBefore: options.isLastTry ? checkGitState : checkAll,
    checkAfter: checkGitState,
  });
  const change = options.isLastTry ? members.firstChange() : undefined;
  if (change) collector.context.report.warn(`${change.path} keeps changing, and is saved as it was read`);

  const { stores, checkouts } = item.manifest;
  return {
    folders: collector.folders,
    repositories: [...stores, ...checkouts].map(({ path }) => path),
    leftOut: collector.leftOut,
    notSaved: [...collector.notSaved, ...unreadable],
  };
}

function throwIfChanged(change: Change | undefined): void {
  if (change) throw new ChangedMeanwhile(change);
}

/** The failure as an `UnreadableRepository`, if taking a repository as plain files would get around it. */
function asUnreadable(error: unknown, { layout }: SaveTarget): UnreadableRepository | undefined {
  if (error instanceof UnreadableRepository) return error;
  if (error instanceof ManifestTooLarge && layout)
    return new UnreadableRepository(realLocation(layout.commonDir), error);
  if (error instanceof ChangedMeanwhile && error.change.commonDir) {
    const { commonDir } = error.change;
    const reason = 'git kept changing it, so its refs and objects may not fit together';
    return new UnreadableRepository(commonDir, error, { path: commonDir, reason });
  }
  return undefined;
}

function canGoAsPlainFiles(
  context: Context,
  commonDir: string,
  target: SaveTarget,
  only: string | undefined,
): boolean {
  // Only git can join a removed worktree to its clone again.
  if (only && target.layout?.kind === 'worktree' && !isInside(commonDir, only)) return false;
  // Only git can tell the few tracked dotfiles from the rest of a home.
  return commonDir !== `${realLocation(context.home)}/.git`;
}

/** What a copy of the repository's folders does not have. */
function lostAsPlainFiles(
  { commonDir, notSaved }: UnreadableRepository,
  { repository }: SaveTarget,
): NotSaved[] {
  const lost = notSaved ? [notSaved] : [];
  const isTarget = repository && realLocation(repository.commonDir) === commonDir;
  if (isTarget && repository.workTree && repository.workTree !== repository.path)
    lost.push({
      path: repository.workTree,
      reason: 'git cannot tell which files in this work tree are tracked',
    });
  return lost;
}
