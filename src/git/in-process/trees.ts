// Reads tree objects, and compares HEAD's tree with the index to count the staged changes.
//
// In a tree object, each entry is "<mode> <name>\0" followed by the bytes of an object id.
import { NeedsGit } from '../disk/needs-git.js';
import type { Index } from './index-file.js';
import type { ObjectStore } from './objects.js';

/** By name or by path, the text "<mode> <id>". Two entries are the same if these texts are. */
export type TreeEntries = Map<string, string>;

/** The start of that text for a subtree. */
export const SUBTREE_PREFIX = '40000 ';

const MODE_AND_NAME = /^(40000|100644|100755|120000|160000) ([^\uFFFD]+)$/;

function readTreeObject(store: ObjectStore, oid: string): Buffer {
  const { type, content } = store.read(oid);
  if (type !== 'tree') throw new NeedsGit(`${oid} is no tree`);
  return content;
}

interface ParsedEntry {
  name: string;
  modeAndId: string;
  end: number;
}

function parseEntry(content: Buffer, start: number, hashBytes: number): ParsedEntry {
  const nameEnd = content.indexOf(0, start);
  const [, mode, name] = MODE_AND_NAME.exec(content.toString('utf8', start, nameEnd)) ?? [];
  if (!name) throw new NeedsGit('a tree has an unusual mode or name');
  const end = nameEnd + 1 + hashBytes;
  return { name, modeAndId: `${mode} ${content.toString('hex', nameEnd + 1, end)}`, end };
}

export function readTree(store: ObjectStore, oid: string): TreeEntries {
  const content = readTreeObject(store, oid);
  const entries: TreeEntries = new Map();
  for (let at = 0; at < content.length; ) {
    const { name, modeAndId, end } = parseEntry(content, at, store.hashBytes);
    entries.set(name, modeAndId);
    at = end;
  }
  return entries;
}

/** One entry of a tree. This skips the others without parsing them, and so is much faster than `readTree`. */
export function readEntry(store: ObjectStore, oid: string, name: string): string | undefined {
  const content = readTreeObject(store, oid);
  const text = content.toString('latin1');
  const wanted = `${Buffer.from(name).toString('latin1')}\0`;
  for (let at = 0; at < text.length; ) {
    const nameStart = text.indexOf(' ', at) + 1;
    const nameEnd = text.indexOf('\0', at);
    if (nameEnd < 0) throw new NeedsGit('a tree has an unusual mode or name');
    if (text.startsWith(wanted, nameStart)) return parseEntry(content, at, store.hashBytes).modeAndId;
    at = nameEnd + 1 + store.hashBytes;
  }
  return undefined;
}

/** All files below a tree, by path. `skips` can leave out a folder, whose path it gets with a slash at the end. */
export function readFiles(
  store: ObjectStore,
  topTree: string,
  skips?: (folder: string, oid: string) => boolean,
): TreeEntries {
  const files: TreeEntries = new Map();
  const trees = [{ folder: '', oid: topTree }];
  // The loop also visits what it adds.
  for (const { folder, oid } of trees) {
    if (skips?.(folder, oid)) continue;
    for (const [name, entry] of readTree(store, oid)) {
      if (entry.startsWith(SUBTREE_PREFIX))
        trees.push({ folder: `${folder}${name}/`, oid: entry.slice(SUBTREE_PREFIX.length) });
      else files.set(folder + name, entry);
    }
  }
  return files;
}

export interface StagedChanges {
  /** A file that was moved without a change counts once, as in git. */
  count: number;
  /** Files were both added and deleted. Git may pair similar ones as renames, and so count fewer. */
  mayHaveRenames: boolean;
}

/** The outermost of `folders` that contains the path. */
function enclosingFolder(path: string, folders: ReadonlySet<string>): string | undefined {
  for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
    const folder = path.slice(0, slash + 1);
    if (folders.has(folder)) return folder;
  }
  return undefined;
}

/**
 * How the index differs from HEAD's tree, which is undefined before the first commit. A folder whose cached tree
 * in the index equals HEAD's has no staged change, and is not read. Usually that holds for the top folder.
 */
export function compareWithIndex(
  store: ObjectStore,
  headTree: string | undefined,
  index: Index,
): StagedChanges {
  const cachedTrees = index.cachedTrees();
  if (headTree && cachedTrees.get('') === headTree && store.has(headTree))
    return { count: 0, mayHaveRenames: false };

  const unchangedFolders = new Set<string>();
  function skipIfUnchanged(folder: string, oid: string): boolean {
    const isUnchanged = folder !== '' && cachedTrees.get(folder) === oid;
    if (isUnchanged) unchangedFolders.add(folder);
    return isUnchanged;
  }
  // The loop below takes out each path that the index has, which leaves the deleted files.
  const committed: TreeEntries = headTree ? readFiles(store, headTree, skipIfUnchanged) : new Map();

  const added: string[] = [];
  let modified = 0;
  let skippedFolder: string | undefined;
  for (const [position, path] of index.paths.entries()) {
    if (skippedFolder && path.startsWith(skippedFolder)) continue;
    skippedFolder = enclosingFolder(path, unchangedFolders);
    if (skippedFolder) continue;

    const entry = index.entry(position);
    const inHead = committed.get(path);
    const inIndex = `${entry.mode.toString(8)} ${entry.oid}`;
    committed.delete(path);
    if (entry.isConflicted || inHead === inIndex) continue;
    if (inHead === undefined) added.push(inIndex);
    else modified++;
  }

  const deleted = [...committed.values()];
  const mayHaveRenames = added.length > 0 && deleted.length > 0;
  for (const file of added) {
    const movedFrom = deleted.indexOf(file);
    if (movedFrom >= 0) deleted.splice(movedFrom, 1);
  }
  return { count: modified + added.length + deleted.length, mayHaveRenames };
}
