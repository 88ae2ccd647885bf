// Whether a branch was squashed or rebased into another, by comparing patches. That writes no object.
import type { Git } from '../git.js';
import type { Repository } from '../repository.js';
import { unquoted } from './work-tree-from-git.js';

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

const FORMAT = [
  ...[
    '--format=%x00%P',
    '--raw',
    '--patch',
    '--unified=1',
    '--inter-hunk-context=0',
    '--no-abbrev',
    '--full-index',
  ],
  ...[
    '--no-renames',
    '--no-ext-diff',
    '--no-textconv',
    '--no-color',
    '--no-relative',
    '--submodule=short',
    '--ignore-submodules=none',
  ],
];
const PINNED = [
  'core.quotePath=true',
  'log.showSignature=false',
  'log.follow=false',
  'log.showRoot=true',
].flatMap((setting) => ['-c', setting]);
/** More could overflow the command line, so the whole history is read instead. */
const MOST_PATHS = 500;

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

export async function hasChangesFromGit(
  git: Git,
  repository: Repository,
  base: string,
  tip: string,
): Promise<boolean> {
  const read = (command: string, ...args: string[]): Promise<string> =>
    git.read(repository, [...PINNED, command, ...FORMAT, ...args], { env: { GIT_LITERAL_PATHSPECS: '1' } });
  const log = async (...args: string[]): Promise<string[]> =>
    (await read('log', '--reverse', ...args)).split(/^\0/m).slice(1);

  const whole = parsePatch(await read('diff', `${base}...${tip}`, '--'));
  // Commits that cancel out are work too, and no other commit has it.
  if (whole.size === 0) return false;
  const paths = [...whole.keys()].map((name) => unquoted(name).toString());
  const theirs = (
    await log(
      '--first-parent',
      '--full-history',
      '--sparse',
      '-m',
      `${tip}..${base}`,
      '--',
      ...(paths.length > MOST_PATHS ? [] : paths),
    )
  ).map(parsePatch);

  /** The same lines may stand in several places of a file, and a change to one is not that to another. */
  async function isSame(ours: FilePatch, other: FilePatch | undefined): Promise<boolean> {
    if (other?.change !== ours.change) return false;
    if (other.source === ours.source) return other.result === ours.result;
    const ranksOf = async (patch: FilePatch): Promise<string> =>
      rankPlaces(await git.read(repository, ['cat-file', 'blob', patch.source]), patch);
    return (await ranksOf(ours)) === (await ranksOf(other));
  }

  const results = new Map<string, string>();
  for (const patch of theirs) {
    for (const [name, { result }] of patch) results.set(name, result);
    if (
      await holdsForAll(
        whole,
        ([name, ours]) => results.get(name) === ours.result || isSame(ours, patch.get(name)),
      )
    )
      return true;
  }
  if (theirs.length < 2) return false;

  // Each commit needs a counterpart of its own, in the same order. A merge has none.
  return holdsForAll(await log(`${base}..${tip}`, '--'), async (text) => {
    const ours = [...parsePatch(text)].filter(([name]) => whole.has(name));
    if (/^\w+ \w/.test(text) || ours.length === 0) return false;
    for (let patch = theirs.shift(); patch; patch = theirs.shift())
      if (await holdsForAll(ours, ([name, file]) => isSame(file, patch?.get(name)))) return true;
    return false;
  });
}
