import { rmdirSync } from 'node:fs';
import type { Context } from '../context/context.js';
import { enclosingLayout, layoutAt } from '../git/disk/layout.js';
import { child, isInside, pathBelow } from '../git/disk/paths.js';
import { listFolder, UNFINISHED_PREFIX } from '../git/disk/walk.js';
import { reasonOf } from '../problem.js';
import { type FoundRecord, failed } from './record.js';
import { breathing, startsOf } from './scan/locate.js';

export interface SweepOptions {
  /** Default: the root. */
  dirs?: readonly string[];
  /** Remove each with `rmdir`, which refuses a folder that holds anything. */
  delete?: boolean;
}

/** The folders that hold nothing but such folders, children first. */
export async function* sweep(
  context: Context,
  options: SweepOptions = {},
): AsyncGenerator<FoundRecord, void> {
  const { realRoot, report } = context;
  const listed = new Set<string>();
  const breathe = breathing(context);

  function found(path: string): FoundRecord {
    const record: FoundRecord = { path, rel: pathBelow(path, realRoot), kind: 'empty' };
    listed.add(path);
    try {
      if (options.delete) rmdirSync(path);
      return record;
    } catch (error) {
      return failed(record, 'gg-sweep', `could not remove it: ${reasonOf(error)}`);
    }
  }

  /** Returns whether the folder is empty. */
  async function* visit(folder: string): AsyncGenerator<FoundRecord, boolean> {
    if (listed.has(folder)) return true;
    await breathe();
    const entries = listFolder(folder, report.warn);
    const has = (name: string): boolean => entries?.some((entry) => entry.name === name) ?? false;
    if (!entries || (folder !== realRoot && (has('.git') || layoutAt(folder, has)))) return false;
    if (folder === realRoot && layoutAt(folder, has)?.kind === 'bare') return false;

    let isEmpty = !isInside(realRoot, folder);
    for (const entry of entries) {
      const mayEnter =
        entry.isDirectory() && entry.name !== '.git' && !entry.name.startsWith(UNFINISHED_PREFIX);
      if (!mayEnter || !(yield* visit(child(folder, entry.name)))) isEmpty = false;
    }
    if (isEmpty) yield found(folder);
    return isEmpty;
  }

  for (const { real } of startsOf(context, options.dirs)) {
    if (enclosingLayout(real, context.boundaries) || /[/\\]\.git(?:[/\\]|$)/.test(real)) {
      report.warn(`skipped ${real}: it is part of a repository`);
    } else yield* visit(real);
  }
}
