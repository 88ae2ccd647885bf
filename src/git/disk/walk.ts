import { type Dirent, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { childPath, isInside } from '../../files/paths.js';
import { hasUndecodableName, isFolder, realPath } from '../../files/read.js';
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

interface Step {
  folder: string;
  foundAt: string;
  level: number;
  isLinked: boolean;
  /** Those still to visit, last first. */
  entries: Dirent[];
}

/** A folder's entries in byte order, or undefined after a warning. */
export function listFolder(folder: string, warn: (message: string) => void): Dirent[] | undefined {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareBytes(a.name, b.name));
  } catch (error) {
    const cause = hasUndecodableName(folder) ? 'its name is not UTF-8; rename it' : reasonOf(error);
    warn(`skipped ${folder}: ${cause}`);
    return undefined;
  }
}

/** Visits the folders below the real path `top`, depth first. */
export function* walk(top: string, topFoundAt: string, options: WalkOptions): Generator<Visit, void> {
  const { roots, nested, depth, followLinks, entersForeign, isExcluded, warn } = options;
  const seenOutside = new Set<string>();

  function linkTarget(link: string): string | undefined {
    const target = followLinks ? realPath(link) : undefined;
    if (hasUndecodableName(target ?? link))
      warn(`skipped ${link}: its name or its target's is not UTF-8; rename it`);
    return target !== undefined && isFolder(target) ? target : undefined;
  }

  // What lies inside `top` is reached without links, and that alone rules out a loop through it.
  function isNewOutside(folder: string): boolean {
    if (isInside(folder, top) || seenOutside.has(folder)) return false;
    seenOutside.add(folder);
    return true;
  }

  /** The folders on the way down. Generators inside generators would pass each visit through every level. */
  const steps: Step[] = [];

  function visit(folder: string, foundAt: string, level: number, isLinked: boolean): Visit | undefined {
    const staysOutside = !nested && !roots.includes(folder);
    const clone = staysOutside ? plainClone(folder) : undefined;
    if (clone) return { foundAt, layout: clone };

    const entries = listFolder(folder, warn);
    if (!entries) return undefined;
    const names = entries.map(({ name }) => name);
    const has = (name: string): boolean => names.includes(name);
    const layout = layoutAt(folder, has);
    if (!layout && has('.git')) warn(`${foundAt} is no repository: its .git is empty or not git's`);
    const isEnd =
      (layout ? staysOutside : level > 0 && !entersForeign && isForeignCheckout(folder, has)) ||
      level >= depth;
    const isEntered = (entry: Dirent): boolean =>
      (entry.isDirectory() || entry.isSymbolicLink()) && !isLeftOut(entry.name, layout);
    if (!isEnd)
      steps.push({ folder, foundAt, level, isLinked, entries: entries.filter(isEntered).reverse() });
    return { foundAt, layout };
  }

  function isLeftOut(name: string, layout: Layout | undefined): boolean {
    if (name === '.git' || isExcluded(name) || (layout?.kind === 'bare' && GIT_INTERNALS.has(name)))
      return true;
    return !entersForeign && FOREIGN_MARKERS.includes(name);
  }

  function visitEntry({ folder, foundAt, level, isLinked }: Step, entry: Dirent): Visit | undefined {
    const path = childPath(folder, entry.name);
    if (entry.name.startsWith(UNFINISHED_PREFIX))
      return { foundAt: path, layout: undefined, isUnfinished: true };
    const next = entry.isSymbolicLink() ? linkTarget(path) : path;
    const leavesTop = isLinked || entry.isSymbolicLink();
    if (next === undefined || (leavesTop && (basename(next) === '.git' || !isNewOutside(next))))
      return undefined;
    return visit(next, foundAt === folder ? path : childPath(foundAt, entry.name), level + 1, leavesTop);
  }

  const first = visit(top, topFoundAt, 0, false);
  if (first) yield first;
  for (let step = steps.at(-1); step; step = steps.at(-1)) {
    const entry = step.entries.pop();
    if (!entry) steps.pop();
    const found = entry && visitEntry(step, entry);
    if (found) yield found;
  }
}
