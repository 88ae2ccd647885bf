// Compares two trees, as `git diff-tree -r` does, for the search for squashed branches.

import { getOrCreate } from '../../iter/get-or-create.js';
import type { FileVersion } from '../status/undone-changes.js';
import type { ObjectStore } from './objects.js';
import { readEntry, readTree, SUBTREE_PREFIX, type TreeEntries } from './trees.js';

/** A file or folder as a tree lists it, `<mode> <id>`. Undefined where there is nothing. */
type Entry = string | undefined;

/** Some paths as a tree of names, so that a comparison enters only the folders that lead to one of them. */
export interface PathFilter extends Map<string, PathFilter> {}

/** Up to this many names, looking each one up is faster than parsing the whole tree. */
const MOST_LOOKED_UP = 3;
/** A tree is mostly needed again at once, as the other side of the next comparison. */
const MOST_TREES_CACHED = 256;

export function pathFilterOf(paths: Iterable<string>): PathFilter {
  const top: PathFilter = new Map();
  for (const path of paths) {
    let folder = top;
    for (const name of path.split('/')) folder = getOrCreate(folder, name, () => new Map());
  }
  return top;
}

const treeIdOf = (entry: Entry): string | undefined =>
  entry?.startsWith(SUBTREE_PREFIX) ? entry.slice(SUBTREE_PREFIX.length) : undefined;

const asFile = (entry: Entry): FileVersion => (entry?.startsWith(SUBTREE_PREFIX) ? undefined : entry);

export class TreeCache {
  readonly #store: ObjectStore;
  readonly #trees = new Map<string, TreeEntries>();
  readonly #entries = new Map<string, Entry>();

  constructor(store: ObjectStore) {
    this.#store = store;
  }

  allEntries(tree: string | undefined): TreeEntries {
    if (tree === undefined) return new Map();
    return getOrCreate(this.#trees, tree, () => readTree(this.#store, tree), MOST_TREES_CACHED);
  }

  entry(tree: string | undefined, name: string): Entry {
    if (tree === undefined) return undefined;
    return getOrCreate(this.#entries, `${tree} ${name}`, () => readEntry(this.#store, tree, name));
  }
}

export function fileAt(cache: TreeCache, tree: string, path: string): FileVersion {
  let entry: Entry = SUBTREE_PREFIX + tree;
  for (const name of path.split('/')) entry = cache.entry(treeIdOf(entry), name);
  return asFile(entry);
}

/** The files that differ between two trees, by path. With a filter, only those on its paths. */
export function changedFiles(
  cache: TreeCache,
  oldTree: string | undefined,
  newTree: string | undefined,
  filter?: PathFilter,
): Map<string, { before: FileVersion; after: FileVersion }> {
  const changes = new Map<string, { before: FileVersion; after: FileVersion }>();

  function compareEntries(before: Entry, after: Entry, path: string, below: PathFilter | undefined): void {
    if (before === after) return;
    if (asFile(before) !== asFile(after)) changes.set(path, { before: asFile(before), after: asFile(after) });
    compareTrees(treeIdOf(before), treeIdOf(after), `${path}/`, below);
  }

  function compareTrees(
    before: string | undefined,
    after: string | undefined,
    folder: string,
    wanted: PathFilter | undefined,
  ): void {
    if (before === after) return;
    if (wanted && wanted.size <= MOST_LOOKED_UP) {
      for (const [name, below] of wanted)
        compareEntries(cache.entry(before, name), cache.entry(after, name), folder + name, below);
      return;
    }
    const oldEntries = cache.allEntries(before);
    const newEntries = cache.allEntries(after);
    const names = wanted?.keys() ?? new Set([...oldEntries.keys(), ...newEntries.keys()]);
    for (const name of names)
      compareEntries(oldEntries.get(name), newEntries.get(name), folder + name, wanted?.get(name));
  }

  compareTrees(oldTree, newTree, '', filter);
  return changes;
}
