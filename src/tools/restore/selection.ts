// Decides which items of an archive the user's patterns ask for.

import type { Context } from '../../context/context.js';
import { expandPath } from '../../files/paths.js';
import { Problem } from '../../problem.js';
import { patternTest } from '../filter/stage.js';
import { type PlacedFolder, recordAtDestination } from './staging/destinations.js';

interface Pattern {
  text: string;
  matches: (folder: PlacedFolder) => boolean;
  hasMatched: boolean;
}

export class Selection {
  readonly #context: Context;
  readonly #patterns: Pattern[];

  constructor(context: Context, patterns: readonly string[]) {
    this.#context = context;
    this.#patterns = patterns.map((text) => ({
      text,
      matches: folderTest(context, text),
      hasMatched: false,
    }));
  }

  /** An item comes back as a whole if any of its folders matches, so a clone brings its worktrees along. */
  wants(folders: readonly PlacedFolder[]): boolean {
    if (this.#patterns.length === 0) return folders.length > 0;
    const matching = this.#patterns.filter(({ matches }) => folders.some(matches));
    for (const pattern of matching) pattern.hasMatched = true;
    return matching.length > 0;
  }

  /** Call this after the last item. It throws if no pattern has matched at all. */
  reportUnmatched(): void {
    const unmatched = this.#patterns.filter(({ hasMatched }) => !hasMatched).map(({ text }) => text);
    if (unmatched.length === 0) return;
    const message = `nothing in the archive matches ${unmatched.join(' or ')}; --simulate with no pattern lists what it has`;
    if (unmatched.length === this.#patterns.length) throw new Problem('missing', message);
    this.#context.report.warn(message);
  }
}

/** A folder can be named as it was on the machine that saved it, or as it will be here. */
function folderTest(context: Context, pattern: string): (folder: PlacedFolder) => boolean {
  const path = expandPath(pattern, context);
  const matchesRecord = patternTest(context, pattern);
  return (folder) => {
    const { saved, destination } = folder;
    if (path === saved.path || path === destination) return true;
    if (!saved.record) return false;
    return saved.record.rel === pattern || matchesRecord(recordAtDestination(context, folder));
  };
}
