// The stage behind `gg-sweep` and `ggman sweep`. It finds the folders that hold nothing but empty folders,
// such as those that a moved or deleted clone leaves behind, and can remove them. It walks depth first and
// reports children before their parent, so `rmdir` works in that order. It stays out of repositories, which
// may need their empty folders.

import { type Dirent, rmdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Needs } from '../../context/context.js';
import { isJunkFile, removeJunkFiles } from '../../files/junk-files.js';
import { childPath, isInside, selfAndAncestors } from '../../files/paths.js';
import { UNFINISHED_PREFIX } from '../../files/scratch-name.js';
import { readConfig } from '../../git/disk/config.js';
import { FOREIGN_MARKERS, isForeignCheckout } from '../../git/disk/foreign.js';
import { enclosingLayout, layoutAt } from '../../git/disk/layout.js';
import { listFolder } from '../../git/disk/walk.js';
import { eventLoopYielder, exclusions, placeFields, scanStarts } from '../../placement/locate.js';
import { reasonOf } from '../../problem.js';
import { type FoundRecord, withError } from '../../record/record.js';

export interface SweepOptions {
  /** The folders to search. The default is the roots. */
  dirs?: readonly string[];
  /** Remove each empty folder. That is done with `rmdir`, which refuses a folder that holds anything. */
  delete?: boolean;
  /** Files such as `.DS_Store` do not count, and are removed with their folder. */
  litter?: boolean;
}

type SweepContext = Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots' | 'boundaries'>;

export async function* sweep(
  context: SweepContext,
  options: SweepOptions = {},
): AsyncGenerator<FoundRecord, void> {
  const { roots, report } = context;
  context.signal?.throwIfAborted();
  const isExcluded = exclusions(context);
  const yieldToEventLoop = eventLoopYielder(context);
  // A root is swept even if it or the home folder is a repository. Git needs the folder of each submodule
  // there.
  const submoduleFolders = new Set(context.boundaries.flatMap(submoduleFoldersOf));
  // The given folders may overlap.
  const reported = new Set<string>();

  function mayEnter(entry: Dirent): boolean {
    const { name } = entry;
    if (!entry.isDirectory() || isExcluded(name)) return false;
    return name !== '.git' && !FOREIGN_MARKERS.includes(name) && !name.startsWith(UNFINISHED_PREFIX);
  }

  /** Yields the empty folders in and below `folder`, and returns whether `folder` itself is one. */
  async function* sweepFolder(folder: string): AsyncGenerator<FoundRecord, boolean> {
    if (reported.has(folder)) return true;
    if (submoduleFolders.has(folder)) return false;
    await yieldToEventLoop();
    const entries = listFolder(folder, report.warn);
    if (!entries) return false;
    const isRoot = roots.some(({ real }) => real === folder);
    if (!isRoot && isTopOfRepository(folder, entries)) return false;

    let isEmpty = true;
    for (const entry of entries) {
      if (options.litter && isJunkFile(entry)) continue;
      if (!mayEnter(entry)) {
        isEmpty = false;
        continue;
      }
      const isChildEmpty = yield* sweepFolder(childPath(folder, entry.name));
      if (!isChildEmpty) isEmpty = false;
    }

    const isOrHoldsRoot = roots.some(({ real }) => isInside(real, folder));
    if (!isEmpty || isOrHoldsRoot) return false;
    reported.add(folder);
    const record: FoundRecord = { path: folder, ...placeFields(context, folder), kind: 'empty' };
    yield options.delete ? removeFolder(record, options) : record;
    return true;
  }

  for (const { real } of scanStarts(context, options.dirs)) {
    if (isPartOfRepository(context, real)) report.warn(`skipped ${real}: it is part of a repository`);
    else yield* sweepFolder(real);
  }
}

/** Returns the record, with an error if the folder could not be removed. */
function removeFolder(record: FoundRecord, { litter }: SweepOptions): FoundRecord {
  try {
    if (litter) removeJunkFiles(record.path);
    rmdirSync(record.path);
    return record;
  } catch (error) {
    return withError(record, 'gg-sweep', `could not remove it: ${reasonOf(error)}`);
  }
}

function submoduleFoldersOf(top: string): string[] {
  const entries = readConfig(childPath(top, '.gitmodules'), top).named('submodule', 'path');
  return entries.map(({ value }) => resolve(top, value ?? ''));
}

/** Checkouts of other version control systems count too. */
function isTopOfRepository(folder: string, entries: readonly Dirent[]): boolean {
  const has = (name: string): boolean => entries.some((entry) => entry.name === name);
  return has('.git') || layoutAt(folder, has) !== undefined || isForeignCheckout(folder, has);
}

/** The check for a folder at which a sweep starts, since the walk has not seen what lies above that. */
function isPartOfRepository({ boundaries }: SweepContext, folder: string): boolean {
  const isInGitFolder = /[/\\]\.git(?:[/\\]|$)/.test(folder) || enclosingLayout(folder, [])?.kind === 'bare';
  if (isInGitFolder || enclosingLayout(folder, boundaries)) return true;
  // A home folder that is under version control says nothing about the folders in it.
  const home = boundaries.at(-1);
  return [...selfAndAncestors(folder)].some((above) => above !== home && isForeignCheckout(above));
}
