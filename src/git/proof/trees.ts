import { remembered } from '../../iter/remembered.js';
import { Unproved } from '../disk/unproved.js';
import type { RawCommit } from './commit.js';
import type { History } from './history.js';
import type { Index } from './index-file.js';
import type { ObjectStore } from './objects.js';

/** By name or path, `<mode> <id>`. */
export type TreeEntries = Map<string, string>;

const FOLDER = '40000 ';
/** Beyond this many commits, git is the faster to find a squashed branch. */
const MOST_SEARCHED = 200;

function readTree(store: ObjectStore, oid: string): TreeEntries {
  const { type, content } = store.read(oid);
  if (type !== 'tree') throw new Unproved(`${oid} is no tree`);
  const entries: TreeEntries = new Map();
  // Each entry is "<mode> <name>\0<id>".
  for (let at = 0; at < content.length; ) {
    const nameEnd = content.indexOf(0, at);
    const [, mode, name] =
      /^(40000|100644|100755|120000|160000) ([^\uFFFD]+)$/.exec(content.toString('utf8', at, nameEnd)) ?? [];
    if (!name) throw new Unproved('a tree has an unusual mode or name');
    at = nameEnd + 21;
    entries.set(name, `${mode} ${content.toString('hex', nameEnd + 1, at)}`);
  }
  return entries;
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

/**
 * True where a recent commit of `base` has each file just as `tip` changed it, which is most squashed branches.
 * False where none has touched one of those files, which is most others. Undefined where patches must tell.
 */
export function hasSameFiles(
  store: ObjectStore,
  history: History,
  base: string,
  tip: string,
): boolean | undefined {
  const trees = new Map<string, TreeEntries>();
  const entriesOf = (entry: string | undefined): TreeEntries =>
    entry?.startsWith(FOLDER)
      ? remembered(trees, entry, () => readTree(store, entry.slice(FOLDER.length)))
      : new Map();
  const isFolder = (entry: string | undefined): boolean => entry?.startsWith(FOLDER) ?? true;
  /** Whether `other` has all that changed from `before` to `after`. */
  function hasChange(
    before: string | undefined,
    after: string | undefined,
    other: string | undefined,
  ): boolean {
    if (before === after || after === other) return true;
    if (![before, after, other].every(isFolder)) return false;
    const [was, is, theirs] = [entriesOf(before), entriesOf(after), entriesOf(other)];
    return [...is.keys(), ...was.keys()].every((name) =>
      hasChange(was.get(name), is.get(name), theirs.get(name)),
    );
  }
  /** Whether something changed from `before` to `after` that is as before in all `others`. */
  function hasOwnChange(
    before: string | undefined,
    after: string | undefined,
    others: (string | undefined)[],
  ): boolean {
    if (before === after) return false;
    const changed = [...new Set(others)].filter((other) => other !== before);
    if (![before, after, ...changed].every(isFolder)) return changed.length === 0;
    const [was, is] = [entriesOf(before), entriesOf(after)];
    return [...new Set([...is.keys(), ...was.keys()])].some(
      (name) =>
        was.get(name) !== is.get(name) &&
        hasOwnChange(
          was.get(name),
          is.get(name),
          changed.map((other) => entriesOf(other).get(name)),
        ),
    );
  }

  const { ours, theirs } = history.walk([tip], [base], true);
  const line: RawCommit[] = [];
  let next: RawCommit | undefined = history.commit(base);
  for (; next && theirs.has(next.oid); [next] = history.parentsOf(next)) line.push(next);
  const fork = next;
  const { tree } = history.commit(tip);
  if (line.length === 0) return false;
  if (!fork || fork.tree === tree) return undefined;
  // Git must judge unless the branch left that line at one point, or last merged it there.
  const joins = [...ours]
    .flatMap((oid) => history.parentsOf(history.commit(oid)))
    .map(({ oid }) => oid)
    .filter((oid) => !ours.has(oid));
  if (!joins.includes(fork.oid) || history.notFoundFrom(joins, [fork.oid]).length > 0) return undefined;
  // A squash mostly comes soon after the fork.
  const [before, after] = [FOLDER + fork.tree, FOLDER + tree];
  const searched = line
    .reverse()
    .slice(0, MOST_SEARCHED)
    .map((commit) => FOLDER + commit.tree);
  if (searched.some((other) => hasChange(before, after, other))) return true;
  return line.length <= MOST_SEARCHED && hasOwnChange(before, after, searched) ? false : undefined;
}
