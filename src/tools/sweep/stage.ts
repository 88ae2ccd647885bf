import { rmdirSync } from 'node:fs';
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
  /** Default: the root. */
  dirs?: readonly string[];
  /** Remove each with `rmdir`, which refuses a folder that holds anything. */
  delete?: boolean;
  /** What a file manager leaves does not count, and is removed with its folder. */
  litter?: boolean;
}

/** The root and home are swept even if they are repositories, but git needs the folder of each submodule. */
function submoduleFolders(top: string): string[] {
  const entries = readConfig(childPath(top, '.gitmodules'), top).named('submodule', 'path');
  return entries.map(({ value }) => resolve(top, value ?? ''));
}

/** The folders that hold nothing but such folders, children first. */
export async function* sweep(
  context: Needs<'cwd' | 'home' | 'signal' | 'report' | 'settings' | 'roots' | 'boundaries'>,
  options: SweepOptions = {},
): AsyncGenerator<FoundRecord, void> {
  const { roots, report } = context;
  const isExcluded = exclusions(context);
  const listed = new Set<string>();
  context.signal?.throwIfAborted();
  const submodules = new Set(context.boundaries.flatMap(submoduleFolders));
  const breathe = eventLoopYielder(context);

  function found(path: string): FoundRecord {
    const record: FoundRecord = { path, ...placeFields(context, path), kind: 'empty' };
    listed.add(path);
    try {
      if (options.delete && options.litter) removeJunkFiles(path);
      if (options.delete) rmdirSync(path);
      return record;
    } catch (error) {
      return withError(record, 'gg-sweep', `could not remove it: ${reasonOf(error)}`);
    }
  }

  /** Returns whether the folder is empty. */
  async function* visit(folder: string): AsyncGenerator<FoundRecord, boolean> {
    if (listed.has(folder)) return true;
    if (submodules.has(folder)) return false;
    await breathe();
    const entries = listFolder(folder, report.warn);
    const has = (name: string): boolean => entries?.some((entry) => entry.name === name) ?? false;
    if (
      !entries ||
      (!roots.some(({ real }) => real === folder) &&
        (has('.git') || layoutAt(folder, has) || isForeignCheckout(folder, has)))
    )
      return false;

    let isEmpty = !roots.some(({ real }) => isInside(real, folder));
    for (const entry of entries) {
      if (options.litter && isJunkFile(entry)) continue;
      const mayEnter =
        entry.isDirectory() &&
        !isExcluded(entry.name) &&
        entry.name !== '.git' &&
        !FOREIGN_MARKERS.includes(entry.name) &&
        !entry.name.startsWith(UNFINISHED_PREFIX);
      if (!mayEnter || !(yield* visit(childPath(folder, entry.name)))) isEmpty = false;
    }
    if (isEmpty) yield found(folder);
    return isEmpty;
  }

  for (const { real } of scanStarts(context, options.dirs)) {
    const isInGitFolder = /[/\\]\.git(?:[/\\]|$)/.test(real) || enclosingLayout(real, [])?.kind === 'bare';
    // A home that is under version control says nothing of the folders in it.
    const isForeign = [...selfAndAncestors(real)].some(
      (folder) => folder !== context.boundaries.at(-1) && isForeignCheckout(folder),
    );
    if (isInGitFolder || isForeign || enclosingLayout(real, context.boundaries)) {
      report.warn(`skipped ${real}: it is part of a repository`);
    } else yield* visit(real);
  }
}
