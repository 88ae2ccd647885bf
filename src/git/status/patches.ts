// Reads diffs from git, many in one process, and tells whether two commits made the same change to a file.
// It uses plumbing, which the user's diff settings do not reach, and it writes no object.

import { getOrCreate } from '../../iter/get-or-create.js';
import { Problem } from '../../problem.js';
import { blobIdOf, type FileVersion } from './undone-changes.js';
import { unquoted } from './work-tree-from-git.js';

/** Runs git where the commits are, with these lines as its input, and gives its output. */
export type ReadGit = (args: readonly string[], input?: readonly string[]) => Promise<string>;

/** Two commits to compare. A root commit has no `from`. */
export interface CommitRange {
  from: string | undefined;
  to: string;
}

export interface FileChange {
  before: FileVersion;
  after: FileVersion;
}

/** The changed files, by their names as git quotes them. */
export type Diff = Map<string, FileChange>;

interface Hunk {
  /** Where the hunk lies in the old file. The first line is 1. */
  start: number;
  length: number;
  /** The changed lines and one line on either side, whitespace included. */
  text: string;
}

export interface FilePatch extends FileChange {
  hunks: Hunk[];
  /** Equal for two patches that do the same thing, wherever in the file they do it. */
  fingerprint: string;
}

const DIFF_TREE = [
  ...['-c', 'core.quotePath=true', '--literal-pathspecs', 'diff-tree', '--stdin', '--always', '--root', '-r'],
  ...['--format=%x00%H', '--raw', '--no-abbrev', '--no-renames', '--no-color', '--ignore-submodules=none'],
];
const WITH_LINES = ['--patch', '--unified=1', '--inter-hunk-context=0', '--no-ext-diff', '--no-textconv'];

/** More paths could overflow the command line, so whole commits are compared instead. */
const MOST_PATHS = 500;
const NO_FILE_MODE = '000000';
/** What Node makes of a byte that is not UTF-8. */
const UNDECODABLE = '\uFFFD';

function pathspecsFor(names: Iterable<string>): string[] {
  const paths = [...new Set(names)].map((name) => unquoted(name).toString());
  const canBePassed = paths.length <= MOST_PATHS && !paths.some((path) => path.includes(UNDECODABLE));
  return canBePassed ? paths : [];
}

function versionOf(mode: string | undefined, oid: string | undefined): FileVersion {
  return mode === NO_FILE_MODE ? undefined : `${mode} ${oid}`;
}

/** Reads the lines that `--raw` prints. */
function parseDiff(text: string): Diff {
  const diff: Diff = new Map();
  const rows = text.matchAll(/^:(\d+) (\d+) (\w+) (\w+) \w+\t(.*)$/gm);
  for (const [, oldMode, newMode, oldOid, newOid, name = ''] of rows)
    diff.set(name, { before: versionOf(oldMode, oldOid), after: versionOf(newMode, newOid) });
  return diff;
}

function parseHunks(section: string): Hunk[] {
  // Different bytes would all read alike.
  if (section.includes(UNDECODABLE)) return [];
  const [, ...hunks] = section.split('\n@@ -');
  return hunks.map((hunk) => {
    const [, start, length = '1'] = /^(\d+)(?:,(\d+))?/.exec(hunk) ?? [];
    const text = hunk.slice(hunk.indexOf('\n') + 1).replace(/\n+$/, '');
    return { start: Number(start), length: Number(length), text };
  });
}

const modesOf = ({ before, after }: FileChange): string => `${before?.split(' ')[0]} ${after?.split(' ')[0]}`;

function parsePatches(text: string): Map<string, FilePatch> {
  const [rawLines = '', ...sections] = text.split('\ndiff --git ');
  const diff = parseDiff(rawLines);
  // A file that changes its type has two sections, and then we cannot tell which section is whose.
  const isOneEach = sections.length === diff.size;
  const patches = new Map<string, FilePatch>();
  for (const [name, change] of diff) {
    // The sections come in the same order as the raw lines.
    const position = patches.size;
    const hunks = isOneEach ? parseHunks(sections[position] ?? '') : [];
    // Without hunks, as for a binary file, only the ids can tell.
    const parts = hunks.length > 0 ? hunks.map((hunk) => hunk.text) : [change.before, change.after];
    patches.set(name, { ...change, hunks, fingerprint: [modesOf(change), ...parts].join('\n@@\n') });
  }
  return patches;
}

/** Says for each hunk which occurrence of its old lines it changes, as in "1 of 3". */
function occurrencesOf(hunks: readonly Hunk[], oldText: string): string {
  const lines = oldText.split('\n');
  const occurrences = hunks.map(({ start, length }) => {
    const oldLines = lines.slice(start - 1, start - 1 + length);
    const starts = [...lines.keys()].filter((at) =>
      oldLines.every((line, index) => lines[at + index] === line),
    );
    return `${starts.indexOf(start - 1)} of ${starts.length}`;
  });
  return occurrences.join();
}

/** Whether `theirs` starts from the same file as `ours`, and has each of its hunks in the same place. */
export function includesHunks(theirs: FilePatch, ours: FilePatch): boolean {
  if (theirs.after === ours.after) return true;
  if (ours.hunks.length === 0 || theirs.before !== ours.before || modesOf(theirs) !== modesOf(ours))
    return false;
  return ours.hunks.every(({ start, text }) =>
    theirs.hunks.some((hunk) => hunk.start === start && hunk.text === text),
  );
}

/** A range as a line of input for `git diff-tree --stdin`, which also serves as its key in a map. */
const keyOf = ({ from, to }: CommitRange): string => (from ? `${to} ${from}` : to);

/** Remembers the patches that it has read, since many branches are compared with the same commits. */
export class PatchReader {
  readonly #read: ReadGit;
  /** By range, and then by file. A file that was asked about and has not changed maps to undefined. */
  readonly #patches = new Map<string, Map<string, FilePatch | undefined>>();

  constructor(read: ReadGit) {
    this.#read = read;
  }

  /** One diff for each range. This needs no file's content, which a partial clone may lack. */
  async diffs(ranges: readonly CommitRange[], names: Iterable<string> = []): Promise<Diff[]> {
    const outputs = await this.#diffTree(ranges, ['--', ...pathspecsFor(names)]);
    return outputs.map(parseDiff);
  }

  /** Reads the patches of these files, for `patch` to give. */
  async loadPatches(ranges: readonly CommitRange[], names: readonly string[]): Promise<void> {
    const isLoaded = (range: CommitRange): boolean => {
      const known = this.#patches.get(keyOf(range));
      return names.every((name) => known?.has(name));
    };
    const missing = ranges.filter((range) => !isLoaded(range));
    const outputs = await this.#diffTree(missing, [...WITH_LINES, '--', ...pathspecsFor(names)]);
    for (const [index, range] of missing.entries()) {
      const patches = parsePatches(outputs[index] ?? '');
      const known = getOrCreate(this.#patches, keyOf(range), () => new Map());
      for (const name of names) known.set(name, patches.get(name));
    }
  }

  patch(range: CommitRange, name: string): FilePatch | undefined {
    return this.#patches.get(keyOf(range))?.get(name);
  }

  /** Whether two ranges, whose patches are loaded, make the same change to each of these files. */
  async haveSamePatches(first: CommitRange, second: CommitRange, names: Iterable<string>): Promise<boolean> {
    for (const name of names) {
      const isSame = await this.#isSamePatch(this.patch(first, name), this.patch(second, name));
      if (!isSame) return false;
    }
    return true;
  }

  /** Reads these files in one process, and gives a function from a blob's id to its text. */
  async readBlobs(versions: readonly string[]): Promise<(oid: string) => string> {
    const oids = [...new Set(versions.map(blobIdOf))];
    if (oids.length === 0) return () => '';
    // The output comes as text, so git's counts of bytes cannot tell where a blob ends.
    const separator = `next blob ${Math.random()}`;
    const output = await this.#read(['cat-file', `--batch=${separator}`], oids);
    const [, ...texts] = output.split(`${separator}\n`);
    if (texts.length !== oids.length) throw new Problem('failed', 'a file to compare is not in this clone');
    // Git adds a newline to each blob.
    const byId = new Map(oids.map((oid, index) => [oid, texts[index]?.slice(0, -1)]));
    return (oid) => byId.get(oid) ?? '';
  }

  async #isSamePatch(ours: FilePatch | undefined, theirs: FilePatch | undefined): Promise<boolean> {
    if (!ours || ours.fingerprint !== theirs?.fingerprint) return false;
    if (!ours.before || !theirs.before || ours.before === theirs.before) return ours.after === theirs.after;
    // The same lines may stand in several places of a file, and a change to one place is not a change to another.
    const readBlob = await this.readBlobs([ours.before, theirs.before]);
    const ourPlaces = occurrencesOf(ours.hunks, readBlob(blobIdOf(ours.before)));
    const theirPlaces = occurrencesOf(theirs.hunks, readBlob(blobIdOf(theirs.before)));
    return ourPlaces === theirPlaces;
  }

  /** Gives git's output for each range, in order. */
  async #diffTree(ranges: readonly CommitRange[], options: readonly string[]): Promise<string[]> {
    if (ranges.length === 0) return [];
    const output = await this.#read([...DIFF_TREE, ...options], ranges.map(keyOf));
    const [, ...outputs] = `\n${output}`.split('\n\0');
    if (outputs.length !== ranges.length) throw new Problem('failed', 'git could not compare some commits');
    return outputs;
  }
}
