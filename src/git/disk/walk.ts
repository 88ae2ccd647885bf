// Walks a tree of folders depth first, in the byte order of their names, and says which are repositories.
// Every scan uses it. It does not go inside a repository unless it is asked to.
import { type Dirent, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { childPath, isInside } from '../../files/paths.js';
import { hasUndecodableName, isFolder, realPath } from '../../files/read.js';
import { UNFINISHED_PREFIX } from '../../files/scratch-name.js';
import { compareBytes } from '../../iter/byte-order.js';
import { reasonOf } from '../../problem.js';
import { FOREIGN_MARKERS, isForeignCheckout } from './foreign.js';
import { type Layout, layoutAt, plainClone } from './layout.js';

/** The folders of a bare repository that are git's own. Worktrees are often kept beside them. */
const GIT_INTERNALS = new Set(['objects', 'refs', 'logs', 'modules', 'worktrees', 'hooks']);

export interface WalkOptions {
  /** If one of these folders is a repository itself, the walk goes inside it all the same. */
  roots: readonly string[];
  /** Go inside every repository. */
  nested: boolean;
  /** How many levels to go down. */
  depth: number;
  followLinks: boolean;
  /** Also go into the checkouts of other version control systems. */
  entersForeign?: boolean;
  isExcluded: (name: string) => boolean;
  warn: (message: string) => void;
}

export interface WalkedFolder {
  /** The path by which the walk came, with its symlinks. */
  foundAt: string;
  /** Undefined for a folder that is no repository. */
  layout: Layout | undefined;
  /** True for the scratch folder of a clone, move or removal that has not finished. The walk does not enter it. */
  isUnfinished?: boolean;
}

interface Position {
  /** The real path. */
  folder: string;
  foundAt: string;
  level: number;
  /** True if the walk has followed a symlink on its way here. */
  isBehindLink: boolean;
}

interface OpenFolder {
  position: Position;
  /** The subfolders and symlinks that are still to come, with the next one last. */
  pending: Dirent[];
}

/** A folder's entries in byte order. If it cannot be read, this warns and returns undefined. */
export function listFolder(folder: string, warn: (message: string) => void): Dirent[] | undefined {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareBytes(a.name, b.name));
  } catch (error) {
    const cause = hasUndecodableName(folder) ? 'its name is not UTF-8; rename it' : reasonOf(error);
    warn(`skipped ${folder}: ${cause}`);
    return undefined;
  }
}

/** Yields `top`, which is a real path, and the folders below it. `topFoundAt` is how the user spells `top`. */
export function* walk(top: string, topFoundAt: string, options: WalkOptions): Generator<WalkedFolder, void> {
  const { roots, nested, depth, followLinks, entersForeign, isExcluded, warn } = options;
  /** The folders on the way down. Recursive generators would pass each result up through every level. */
  const stack: OpenFolder[] = [];
  const seenBehindLinks = new Set<string>();

  function isWorthEntering(entry: Dirent, parent: Layout | undefined): boolean {
    const { name } = entry;
    if (!entry.isDirectory() && !entry.isSymbolicLink()) return false;
    if (name === '.git' || isExcluded(name)) return false;
    if (parent?.kind === 'bare' && GIT_INTERNALS.has(name)) return false;
    return entersForeign || !FOREIGN_MARKERS.includes(name);
  }

  /** Looks at one folder, and puts it on the stack if the walk is to go on inside it. */
  function inspect(position: Position): WalkedFolder | undefined {
    const { folder, foundAt, level } = position;
    const stopsAtRepository = !nested && !roots.includes(folder);
    // A usual clone is recognised without listing it.
    const clone = stopsAtRepository ? plainClone(folder) : undefined;
    if (clone) return { foundAt, layout: clone };

    const entries = listFolder(folder, warn);
    if (!entries) return undefined;
    const names = entries.map(({ name }) => name);
    const has = (name: string): boolean => names.includes(name);
    const layout = layoutAt(folder, has);
    if (!layout && has('.git')) warn(`${foundAt} is no repository: its .git is empty or not git's`);

    const isForeign = !layout && level > 0 && !entersForeign && isForeignCheckout(folder, has);
    const stopsHere = level >= depth || isForeign || (layout !== undefined && stopsAtRepository);
    if (!stopsHere) {
      const pending = entries.filter((entry) => isWorthEntering(entry, layout)).reverse();
      stack.push({ position, pending });
    }
    return { foundAt, layout };
  }

  /** The real folder behind a symlink, if the walk follows links. */
  function folderBehind(link: string): string | undefined {
    const target = followLinks ? realPath(link) : undefined;
    if (hasUndecodableName(target ?? link))
      warn(`skipped ${link}: its name or its target's is not UTF-8; rename it`);
    return target !== undefined && isFolder(target) ? target : undefined;
  }

  function inspectEntry(parent: Position, entry: Dirent): WalkedFolder | undefined {
    const path = childPath(parent.folder, entry.name);
    if (entry.name.startsWith(UNFINISHED_PREFIX))
      return { foundAt: path, layout: undefined, isUnfinished: true };
    const folder = entry.isSymbolicLink() ? folderBehind(path) : path;
    if (folder === undefined) return undefined;

    const isBehindLink = parent.isBehindLink || entry.isSymbolicLink();
    if (isBehindLink) {
      // The walk reaches all that is inside `top` without links. With `seenBehindLinks`, that rules out loops.
      if (isInside(folder, top) || seenBehindLinks.has(folder) || basename(folder) === '.git')
        return undefined;
      seenBehindLinks.add(folder);
    }
    const foundAt = parent.foundAt === parent.folder ? path : childPath(parent.foundAt, entry.name);
    return inspect({ folder, foundAt, level: parent.level + 1, isBehindLink });
  }

  const first = inspect({ folder: top, foundAt: topFoundAt, level: 0, isBehindLink: false });
  if (first) yield first;
  for (let current = stack.at(-1); current; current = stack.at(-1)) {
    const entry = current.pending.pop();
    if (!entry) {
      stack.pop();
      continue;
    }
    const found = inspectEntry(current.position, entry);
    if (found) yield found;
  }
}
