// Whether a branch was squashed into another, as far as that shows without comparing patches.
import { getOrCreate } from '../../iter/get-or-create.js';
import type { RawCommit } from './commit.js';
import type { History } from './history.js';
import type { ObjectStore } from './objects.js';
import { FOLDER, readEntry, readTree } from './trees.js';

/** As a tree has it, `<mode> <id>`; undefined where there is nothing. */
type Entry = string | undefined;

interface Change {
  path: readonly string[];
  before: Entry;
  after: Entry;
}

const idOf = (entry: string): string => entry.slice(entry.indexOf(' ') + 1);
const asFile = (entry: Entry): Entry => (entry?.startsWith(FOLDER) ? undefined : entry);

function changedFiles(store: ObjectStore, before: Entry, after: Entry, path: readonly string[]): Change[] {
  if (before === after) return [];
  const entriesOf = (entry: Entry): Map<string, string> =>
    entry?.startsWith(FOLDER) ? readTree(store, idOf(entry)) : new Map();
  const [was, is] = [entriesOf(before), entriesOf(after)];
  const own = { path, before: asFile(before), after: asFile(after) };
  return [...new Set([...was.keys(), ...is.keys()])]
    .flatMap((name) => changedFiles(store, was.get(name), is.get(name), [...path, name]))
    .concat(own.before === own.after ? [] : own);
}

/** No commit can have made this change if none left the file otherwise, or with a line that the change brings. */
function isInNone(store: ObjectStore, { before, after }: Change, versions: readonly Entry[]): boolean {
  const others = [...new Set(versions)].filter((version) => version !== before);
  if (others.length === 0) return true;
  if (!after?.startsWith('100') || (before && !before.startsWith('100'))) return false;
  const textOf = (entry: Entry): string => (entry ? store.read(idOf(entry)).content.toString('latin1') : '');
  const old = new Set(textOf(before).split('\n'));
  const isBetter = (line: string, best: string): boolean => line.length > best.length && !old.has(line);
  const line = textOf(after)
    .split('\n')
    .reduce((best, each) => (isBetter(each, best) ? each : best), '');
  // What a partial clone lacks, git cannot compare either.
  const mayHaveLine = (version: Entry): boolean =>
    !!version && store.has(idOf(version)) && `\n${textOf(version)}\n`.includes(`\n${line}\n`);
  return line !== '' && !others.some(mayHaveLine);
}

/** The commits of `base`'s main line that `tip` lacks, oldest first, and the one at which `tip` left or last merged it. */
function partingOf(history: History, base: string, tip: string): { line: RawCommit[]; fork?: RawCommit } {
  const { ours, theirs } = history.walk([tip], [base], true);
  const line: RawCommit[] = [];
  let fork: RawCommit | undefined = history.commit(base);
  for (; fork && theirs.has(fork.oid); [fork] = history.parentsOf(fork)) line.push(fork);
  line.reverse();
  if (!fork || line.length === 0) return { line };
  const joins = [...ours]
    .flatMap((oid) => history.parentsOf(history.commit(oid)))
    .map(({ oid }) => oid)
    .filter((oid) => !ours.has(oid));
  const isOnlyFork = joins.includes(fork.oid) && history.notFoundFrom(joins, [fork.oid]).length === 0;
  return isOnlyFork ? { line, fork } : { line };
}

/**
 * True where a commit of `base` has each file just as `tip` changed it, which is most squashed branches.
 * False where one of those changes is in none, which is most others. Undefined where patches must tell.
 */
export function hasSameFiles(
  store: ObjectStore,
  history: History,
  base: string,
  tip: string,
): boolean | undefined {
  const { line, fork } = partingOf(history, base, tip);
  if (line.length === 0) return false;
  if (!fork) return undefined;
  const { tree } = history.commit(tip);
  if (!store.has(fork.tree) || !store.has(tree)) return false;
  const changes = changedFiles(store, FOLDER + fork.tree, FOLDER + tree, []);
  // Commits that cancel out are work too, and no other commit has it.
  if (changes.length === 0) return false;

  // Where a partial clone lacks the trees in between, `base` alone counts.
  const all = line.map((commit) => commit.tree);
  const trees = all.every((oid) => store.has(oid)) ? all : all.slice(-1).filter((oid) => store.has(oid));
  const known = new Map<string, Entry>();
  const within = (folder: Entry, name: string): Entry =>
    folder?.startsWith(FOLDER)
      ? getOrCreate(known, `${folder} ${name}`, () => readEntry(store, idOf(folder), name))
      : undefined;
  const fileIn = (top: string, { path }: Change): Entry => asFile(path.reduce(within, FOLDER + top));
  if (trees.some((top) => changes.every((change) => fileIn(top, change) === change.after))) return true;
  const versionsOf = (change: Change): Entry[] => trees.map((top) => fileIn(top, change));
  return changes.some((change) => isInNone(store, change, versionsOf(change))) ? false : undefined;
}
