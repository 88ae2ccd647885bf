import { type Dirent, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { child, isInside } from '../../files/paths.js';
import { isFolder, isGarbled, realPath } from '../../files/read.js';
import { UNFINISHED_PREFIX } from '../../files/scratch-name.js';
import { compareBytes } from '../../iter/byte-order.js';
import { reasonOf } from '../../problem.js';
import { FOREIGN_MARKERS, isForeignCheckout } from './foreign.js';
import { type Layout, layoutAt, plainClone } from './layout.js';

const GIT_INTERNALS = new Set(['objects', 'refs', 'logs', 'modules', 'worktrees', 'hooks']);

export interface WalkOptions {
  /** The walk goes on below a repository at one of these. */
  roots: readonly string[];
  nested: boolean;
  depth: number;
  followLinks: boolean;
  /** Also go into the checkouts of other version control systems. */
  entersForeign?: boolean;
  isExcluded: (name: string) => boolean;
  warn: (message: string) => void;
}

export interface Visit {
  /** The way the walk came, symlinks not resolved. */
  foundAt: string;
  layout: Layout | undefined;
  /** The scratch folder of a clone, move or removal, which the walk does not enter. */
  isUnfinished?: boolean;
}

/** A folder's entries in byte order, or undefined after a warning. */
export function listFolder(folder: string, warn: (message: string) => void): Dirent[] | undefined {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareBytes(a.name, b.name));
  } catch (error) {
    const cause = isGarbled(folder) ? 'its name is not UTF-8; rename it' : reasonOf(error);
    warn(`skipped ${folder}: ${cause}`);
    return undefined;
  }
}

/** Visits the folders below the real path `top`, depth first. */
export function walk(top: string, topFoundAt: string, options: WalkOptions): Generator<Visit, void> {
  const { roots, nested, depth, followLinks, entersForeign, isExcluded, warn } = options;
  const seenOutside = new Set<string>();

  function linkTarget(link: string): string | undefined {
    const target = followLinks ? realPath(link) : undefined;
    if (isGarbled(target ?? link)) warn(`skipped ${link}: its name or its target's is not UTF-8; rename it`);
    return target !== undefined && isFolder(target) ? target : undefined;
  }

  // What lies inside `top` is reached without links, and that alone rules out a loop through it.
  function isNewOutside(folder: string): boolean {
    if (isInside(folder, top) || seenOutside.has(folder)) return false;
    seenOutside.add(folder);
    return true;
  }

  function* visit(folder: string, foundAt: string, level: number, isLinked: boolean): Generator<Visit, void> {
    const staysOutside = !nested && !roots.includes(folder);
    const clone = staysOutside ? plainClone(folder) : undefined;
    if (clone) return yield { foundAt, layout: clone };

    const entries = listFolder(folder, warn);
    if (!entries) return;
    const has = (name: string): boolean => entries.some((entry) => entry.name === name);
    const layout = layoutAt(folder, has);
    if (!layout && has('.git')) warn(`${foundAt} is no repository: its .git is empty or not git's`);
    yield { foundAt, layout };
    if ((layout && staysOutside) || level >= depth) return;
    if (!layout && level > 0 && !entersForeign && isForeignCheckout(folder, has)) return;

    for (const entry of entries) {
      const { name } = entry;
      if (!entry.isDirectory() && !entry.isSymbolicLink()) continue;
      if (name === '.git' || isExcluded(name) || (layout?.kind === 'bare' && GIT_INTERNALS.has(name)))
        continue;
      if (!entersForeign && FOREIGN_MARKERS.includes(name)) continue;
      const path = child(folder, name);
      if (name.startsWith(UNFINISHED_PREFIX)) {
        yield { foundAt: path, layout: undefined, isUnfinished: true };
        continue;
      }
      const next = entry.isSymbolicLink() ? linkTarget(path) : path;
      const leavesTop = isLinked || entry.isSymbolicLink();
      if (next === undefined || (leavesTop && (basename(next) === '.git' || !isNewOutside(next)))) continue;
      yield* visit(next, child(foundAt, name), level + 1, leavesTop);
    }
  }

  return visit(top, topFoundAt, 0, false);
}
