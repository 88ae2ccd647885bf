// Whether a branch was squashed or rebased into another, by comparing patches. That writes no object.
import { once } from '../../iter/once.js';
import { unquoted } from './work-tree-from-git.js';

/** Runs git where the commits are, and gives its output. */
export type ReadGit = (args: readonly string[]) => Promise<string>;

/** What a commit does to one file. */
interface FilePatch {
  /** The mode and id that the file has afterwards. */
  result: string;
  /** The changed lines and their neighbours, whitespace and all, without line numbers. */
  change: string;
  /** The id that it had before. */
  source: string;
  /** Each hunk's first line there, and its number of lines. */
  places: [start: number, length: number][];
}

/** By the file's name as git prints it. */
type Patch = Map<string, FilePatch>;

interface Commit {
  oid: string;
  isMerge: boolean;
  patch: Patch;
}

const PINNED = [
  ...['core.quotePath=true', 'log.showSignature=false', 'log.follow=false', 'log.showRoot=true'].flatMap(
    (setting) => ['-c', setting],
  ),
  '--literal-pathspecs',
];
/** The ids alone need no file's content, which a partial clone may lack. */
const IDS =
  '--format=%x00%H%x20%P --raw --no-abbrev --no-renames --no-color --no-relative --ignore-submodules=none'.split(
    ' ',
  );
const LINES =
  '--patch --unified=1 --inter-hunk-context=0 --full-index --no-ext-diff --no-textconv --submodule=short'.split(
    ' ',
  );
/** More could overflow the command line, so the whole history is read instead. */
const MOST_PATHS = 500;
const MOST_COMPARED = 2000;

function parsePatch(text: string): Patch {
  const [head = '', ...sections] = text.split(/^diff --git .*\n/m);
  const rows = [...head.matchAll(/^:(\d+) (\d+) (\w+) (\w+) \w+\t(.*)$/gm)];
  return new Map(
    rows.map(([, oldMode, mode, oldOid = '', oid, name = ''], index) => {
      // A change of type has two sections, and bytes that are not UTF-8 all read alike.
      const section = sections.length === rows.length ? (sections[index] ?? '') : '';
      const hunks = section.includes('\uFFFD') ? undefined : /^@@.*/ms.exec(section)?.[0];
      const lines = hunks?.replace(/^@@.*/gm, '@@').replace(/\n+$/, '') ?? `${oldOid} ${oid}`;
      const places = [...(hunks ?? '').matchAll(/^@@ -(\d+)(?:,(\d+))?/gm)].map(
        ([, start, length = '1']): [number, number] => [Number(start), Number(length)],
      );
      return [
        name,
        { result: `${mode} ${oid}`, change: `${oldMode} ${mode} ${lines}`, source: oldOid, places },
      ];
    }),
  );
}

/** For each hunk, which of how many alike runs of lines it changes. */
function rankPlaces(text: string, { places }: FilePatch): string {
  const lines = text.split('\n');
  const ranks = places.map(([start, length]) => {
    const run = lines.slice(start - 1, start - 1 + length);
    const alike = [...lines.keys()].filter((at) => run.every((line, index) => lines[at + index] === line));
    return `${alike.indexOf(start - 1)} of ${alike.length}`;
  });
  return ranks.join();
}

async function holdsForAll<T>(
  items: Iterable<T>,
  test: (item: T) => boolean | Promise<boolean>,
): Promise<boolean> {
  for (const item of items) if (!(await test(item))) return false;
  return true;
}

const diffOf = async (read: ReadGit, ...args: string[]): Promise<Patch> =>
  parsePatch(await read([...PINNED, 'diff', ...IDS, ...args]));

function pathsOf(patch: Patch): string[] {
  return patch.size > MOST_PATHS ? [] : [...patch.keys()].map((name) => unquoted(name).toString());
}

/** Whether `base` itself has each hunk of `tip`'s, just where that made it. It needs only files that were checked out. */
async function hasHunks(read: ReadGit, base: string, tip: string): Promise<boolean> {
  const ours = await diffOf(read, ...LINES, `${base}...${tip}`, '--');
  const theirs = await diffOf(read, ...LINES, `${tip}...${base}`, '--', ...pathsOf(ours));
  // The first part has the modes, and for a binary file the ids.
  const partsOf = ({ source, change, places }: FilePatch): string[] =>
    change
      .replace(/^(\d+ \d+) @@/, '$1\n@@')
      .split('\n@@\n')
      .map((part, index) => `${source} ${places[index - 1]} ${part}`);
  const has = ([name, file]: [string, FilePatch]): boolean => {
    const other = theirs.get(name);
    return (
      !!other &&
      (other.result === file.result || partsOf(file).every((part) => partsOf(other).includes(part)))
    );
  };
  return ours.size > 0 && [...ours].every(has);
}

/** Whether one commit of `base`, or a series, has all the changes that `tip` brings. */
export function hasChangesFromGit(read: ReadGit, base: string, tip: string): Promise<boolean> {
  // A partial clone may lack the files of the commits in between.
  return hasCommitsAlike(read, base, tip).catch(() => hasHunks(read, base, tip));
}

async function hasCommitsAlike(read: ReadGit, base: string, tip: string): Promise<boolean> {
  const diff = (...options: string[]): Promise<Patch> => diffOf(read, ...options, `${base}...${tip}`, '--');
  const log = async (...args: string[]): Promise<Commit[]> =>
    (await read([...PINNED, 'log', ...IDS, ...args]))
      .split(/^\0/m)
      .slice(1)
      .map((text) => ({
        oid: text.slice(0, text.indexOf(' ')),
        isMerge: /^\w+ \w+ \w/.test(text),
        patch: parsePatch(text),
      }));

  const whole = await diff();
  // Commits that cancel out are work too, and no other commit has it.
  if (whole.size === 0) return false;
  const names = [...whole.keys()];
  const paths = pathsOf(whole);
  const mainLine = (...args: string[]): Promise<Commit[]> =>
    log('--first-parent', '--full-history', '-m', ...args, '--', ...paths);
  const theirs = await mainLine('--reverse', `${tip}..${base}`);

  /** The commits that may be the squash, each with the files that are not yet just as on the branch. */
  const squashes = new Map<string, string[]>();
  const results = new Map<string, string>();
  for (const { oid, patch } of theirs) {
    for (const [name, { result }] of patch) results.set(name, result);
    const unlike = names.filter((name) => results.get(name) !== whole.get(name)?.result);
    if (unlike.length === 0) return true;
    if (unlike.every((name) => patch.has(name))) squashes.set(oid, unlike);
  }
  if (!names.every((name) => results.has(name))) return false;

  const withLines = async (oids: readonly string[]): Promise<Commit[]> =>
    oids.length === 0 ? [] : mainLine(...LINES, '--no-walk=unsorted', ...oids.slice(0, MOST_COMPARED));

  /** The same lines may stand in several places of a file, and a change to one is not that to another. */
  async function isSame(ours: FilePatch | undefined, other: FilePatch | undefined): Promise<boolean> {
    if (!ours || other?.change !== ours.change) return false;
    if (other.source === ours.source) return other.result === ours.result;
    const ranksOf = async (patch: FilePatch): Promise<string> =>
      rankPlaces(await read(['cat-file', 'blob', patch.source]), patch);
    return (await ranksOf(ours)) === (await ranksOf(other));
  }

  const wholeLines = once(() => diff(...LINES));
  for (const { oid, patch } of await withLines([...squashes.keys()])) {
    const ours = await wholeLines();
    if (await holdsForAll(squashes.get(oid) ?? names, (name) => isSame(ours.get(name), patch.get(name))))
      return true;
  }
  if (theirs.length < 2) return false;

  // Each commit needs a counterpart of its own, in the same order. A merge has none.
  const own = await log(...LINES, '--reverse', `${base}..${tip}`, '--');
  const series = own.map(({ patch }) => [...patch].filter(([name]) => whole.has(name)));
  if (own.length < 2 || own.some(({ isMerge }) => isMerge) || series.some(({ length }) => length === 0))
    return false;
  const alike = theirs.filter(({ patch }) =>
    series.some((files) => files.every(([name]) => patch.has(name))),
  );
  const left = await withLines(alike.map(({ oid }) => oid));
  return holdsForAll(series, async (files) => {
    for (let other = left.shift(); other; other = left.shift())
      if (await holdsForAll(files, ([name, file]) => isSame(file, other?.patch.get(name)))) return true;
    return false;
  });
}
