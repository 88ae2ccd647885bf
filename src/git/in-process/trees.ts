import { NeedsGit } from '../disk/needs-git.js';
import type { Index } from './index-file.js';
import type { ObjectStore } from './objects.js';

/** By name or path, `<mode> <id>`. */
export type TreeEntries = Map<string, string>;

export const FOLDER = '40000 ';
const ID_BYTES = 20;

function contentOf(store: ObjectStore, oid: string): Buffer {
  const { type, content } = store.read(oid);
  if (type !== 'tree') throw new NeedsGit(`${oid} is no tree`);
  return content;
}

/** Each entry is "<mode> <name>\0<id>". */
function parseEntry(content: Buffer, at: number, nameEnd: number): [name: string, entry: string] {
  const [, mode, name] =
    /^(40000|100644|100755|120000|160000) ([^\uFFFD]+)$/.exec(content.toString('utf8', at, nameEnd)) ?? [];
  if (!name) throw new NeedsGit('a tree has an unusual mode or name');
  return [name, `${mode} ${content.toString('hex', nameEnd + 1, nameEnd + 1 + ID_BYTES)}`];
}

export function readTree(store: ObjectStore, oid: string): TreeEntries {
  const content = contentOf(store, oid);
  const entries: TreeEntries = new Map();
  for (let at = 0; at < content.length; ) {
    const nameEnd = content.indexOf(0, at);
    entries.set(...parseEntry(content, at, nameEnd));
    at = nameEnd + 1 + ID_BYTES;
  }
  return entries;
}

/** One entry of a tree, at a fraction of the cost of all. */
export function readEntry(store: ObjectStore, oid: string, name: string): string | undefined {
  const content = contentOf(store, oid);
  const [text, wanted] = [content.toString('latin1'), `${Buffer.from(name).toString('latin1')}\0`];
  for (let at = 0; at < text.length; ) {
    const nameEnd = text.indexOf('\0', at);
    if (nameEnd < 0 || text.startsWith(wanted, text.indexOf(' ', at) + 1))
      return parseEntry(content, at, nameEnd)[1];
    at = nameEnd + 1 + ID_BYTES;
  }
  return undefined;
}

/** All files below a tree, but for the folders that `skips`. A folder's path ends in a slash. */
export function readFiles(
  store: ObjectStore,
  top: string,
  skips?: (folder: string, oid: string) => boolean,
): TreeEntries {
  const files: TreeEntries = new Map();
  const trees = [{ folder: '', oid: top }];
  for (const { folder, oid } of trees) {
    if (skips?.(folder, oid)) continue;
    for (const [name, entry] of readTree(store, oid)) {
      if (entry.startsWith(FOLDER))
        trees.push({ folder: `${folder}${name}/`, oid: entry.slice(FOLDER.length) });
      else files.set(folder + name, entry);
    }
  }
  return files;
}

export interface Staged {
  /** A file that was moved unchanged counts once, as in git. */
  count: number;
  /** Files came and went, of which git may pair others as renamed, and so count fewer. */
  mayHaveRenames: boolean;
}

/** How an index differs from a commit's tree. The trees that the index has noted spare reading most. */
export function compareWithIndex(store: ObjectStore, tree: string | undefined, index: Index): Staged {
  const noted = index.notedTrees();
  if (tree && noted.get('') === tree && store.has(tree)) return { count: 0, mayHaveRenames: false };
  const equal = new Set<string>();
  const isEqual = (folder: string, oid: string): boolean =>
    folder !== '' && noted.get(folder) === oid && !!equal.add(folder);
  const committed = tree ? readFiles(store, tree, isEqual) : new Map<string, string>();
  const added: string[] = [];
  let modified = 0;
  let skipped = '\0';
  for (const [place, path] of index.paths.entries()) {
    if (path.startsWith(skipped)) continue;
    const entry = index.entry(place);
    skipped =
      [...path.matchAll(/\//g)]
        .map((slash) => path.slice(0, slash.index + 1))
        .find((folder) => equal.has(folder)) ?? '\0';
    const before = committed.get(path);
    committed.delete(path);
    const now = `${entry.mode.toString(8)} ${entry.oid}`;
    if (path.startsWith(skipped) || entry.isConflicted || before === now) continue;
    if (before === undefined) added.push(now);
    else modified++;
  }
  const deleted = [...committed.values()];
  const mayHaveRenames = added.length > 0 && deleted.length > 0;
  for (const file of added) if (deleted.includes(file)) deleted.splice(deleted.indexOf(file), 1);
  return { count: modified + added.length + deleted.length, mayHaveRenames };
}
