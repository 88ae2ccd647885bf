// Which branches were squashed into a base branch, as far as that shows without git and without computing patches.
// status/squash-from-git.ts defines the answer. This file settles the two common cases in the same way:
//
// 1. One walk finds the commits that the branches have and the base lacks. From those follows each branch's fork: the
//    commit of the base's main line (its chain of first parents) where the branch began, or that it last merged.
// 2. Comparing the fork's tree with the tip's gives the files that the branch changes.
// 3. One pass along the main line notes each version of those files, for all branches together.
// 4. A branch was squashed if some commit after the fork has all its files just as the branch has them, and the base
//    keeps nothing that the branch has undone. That settles most squashed branches.
// 5. A branch was not squashed if one of its changes cannot be in any commit after the fork: the main line has left
//    the file alone, or none of its versions has the longest line that the branch adds. That settles most open ones.
//
// For any other branch the answer is undefined, and git must compare patches.

import { getOrCreate } from '../../iter/get-or-create.js';
import { blobIdOf, type FileVersion, hasUndoneChange, isRegularFile } from '../status/undone-changes.js';
import type { RawCommit } from './commit.js';
import type { History } from './history.js';
import type { ObjectStore } from './objects.js';
import { changedFiles, fileAt, pathFilterOf, TreeCache } from './squash-trees.js';

/** A search by date goes this many commits further than it should need to, in case a clock was wrong. */
const EXTRA_COMMITS = 32;
/** A longer blob is not kept in memory for the next branch. */
const LONGEST_CACHED_BLOB = 65_536;

interface Branch {
  tip: string;
  fork: RawCommit;
  /** The number of commits on the main line after the fork. */
  forkDepth: number;
  /** The commits that the base lacks. */
  ownCommits: RawCommit[];
  /** The net change, by path. */
  changes: Map<string, { before: FileVersion; after: FileVersion }>;
}

/** A version of a file that a commit of the main line wrote. The base itself has depth 0. */
interface Revision {
  depth: number;
  version: FileVersion;
}

/** The main line of `base`, newest first, until each of `wanted` is found or cannot come any more. */
function mainLineOf(history: History, base: string, wanted: Iterable<string>): RawCommit[] {
  const missing = new Set(wanted);
  const oldest = [...missing].reduce((min, oid) => Math.min(min, history.commit(oid).seconds), Infinity);
  const line: RawCommit[] = [];
  let olderCommits = 0;
  let commit: RawCommit | undefined = history.commit(base);
  while (commit) {
    line.push(commit);
    missing.delete(commit.oid);
    if (commit.seconds < oldest) olderCommits++;
    if (missing.size === 0 || olderCommits > EXTRA_COMMITS) break;
    commit = history.parentsOf(commit)[0];
  }
  return line;
}

/** Of some commits that `base` contains, those on its chain of first parents. */
export function onMainLine(history: History, base: string, tips: readonly string[]): string[] {
  const line = new Set(mainLineOf(history, base, tips).map(({ oid }) => oid));
  return tips.filter((tip) => line.has(tip));
}

/** Splits what a tip leads to into its own commits, and the commits of the base that are their parents. */
function splitHistory(
  history: History,
  tip: string,
  notInBase: ReadonlySet<string>,
): { ownCommits: RawCommit[]; joins: string[] } {
  const ownCommits: RawCommit[] = [];
  const joins: string[] = [];
  const reached = new Set([history.commit(tip)]);
  for (const commit of reached) {
    if (!notInBase.has(commit.oid)) {
      joins.push(commit.oid);
      continue;
    }
    ownCommits.push(commit);
    for (const parent of history.parentsOf(commit)) reached.add(parent);
  }
  return { ownCommits, joins };
}

/** Compares branches with one base. */
export class SquashDetector {
  readonly #store: ObjectStore;
  readonly #history: History;
  readonly #base: string;
  readonly #trees: TreeCache;
  readonly #blobs = new Map<string, string>();
  /** The base's main line, newest first. */
  #line: RawCommit[] = [];

  constructor(store: ObjectStore, history: History, base: string) {
    this.#store = store;
    this.#history = history;
    this.#base = base;
    this.#trees = new TreeCache(store);
  }

  /** Says of each tip, which the base must not contain, whether it was squashed. Undefined means that git must tell. */
  check(tips: readonly string[]): Map<string, boolean | undefined> {
    const history = this.#history;
    const notInBase = history.walk(tips, [this.#base]).ours;
    const histories = tips.map((tip) => ({ tip, ...splitHistory(history, tip, notInBase) }));
    this.#line = mainLineOf(
      history,
      this.#base,
      histories.flatMap(({ joins }) => joins),
    );
    const depths = new Map(this.#line.map(({ oid }, depth) => [oid, depth]));

    const answers = new Map<string, boolean | undefined>(tips.map((tip) => [tip, false]));
    const branches: Branch[] = [];
    for (const { tip, ownCommits, joins } of histories) {
      // The branch is unrelated to the base, or it has all of the base's commits.
      if (joins.length === 0 || joins.includes(this.#base)) continue;
      // The fork is the newest of the joins that lie on the main line.
      const forkDepth = joins.reduce((min, oid) => Math.min(min, depths.get(oid) ?? min), Infinity);
      const fork = this.#line[forkDepth];
      if (!fork || (joins.length > 1 && history.notFoundFrom(joins, [fork.oid]).length > 0)) {
        // Its merge base is not on the main line.
        answers.set(tip, undefined);
        continue;
      }
      const { tree } = history.commit(tip);
      if (!this.#store.has(fork.tree) || !this.#store.has(tree)) continue;
      const changes = changedFiles(this.#trees, fork.tree, tree);
      // Commits that cancel out are work too, and no other commit can have that work.
      if (changes.size > 0) branches.push({ tip, fork, forkDepth, ownCommits, changes });
    }

    const revisions = this.#revisionsOnMainLine(branches);
    for (const branch of branches)
      answers.set(branch.tip, this.#isSquashed(branch, revisions ?? this.#revisionsInBase(branch)));
    return answers;
  }

  /** By path, newest first. Undefined where a partial clone lacks a tree. */
  #revisionsOnMainLine(branches: readonly Branch[]): Map<string, Revision[]> | undefined {
    const deepest = branches.reduce((max, { forkDepth }) => Math.max(max, forkDepth), 0);
    const trees = this.#line.slice(0, deepest + 1).map(({ tree }) => tree);
    if (!trees.every((tree) => this.#store.has(tree))) return undefined;
    const filter = pathFilterOf(branches.flatMap(({ changes }) => [...changes.keys()]));
    const revisions = new Map<string, Revision[]>();
    for (let depth = 0; depth < deepest; depth++) {
      const changes = changedFiles(this.#trees, trees[depth + 1], trees[depth], filter);
      for (const [path, { after }] of changes)
        getOrCreate(revisions, path, () => []).push({ depth, version: after });
    }
    return revisions;
  }

  /** Without the trees in between, the base's own files are all that there is to compare. */
  #revisionsInBase({ fork, changes }: Branch): Map<string, Revision[]> {
    const { tree } = this.#history.commit(this.#base);
    if (!this.#store.has(tree)) return new Map();
    const sinceFork = changedFiles(this.#trees, fork.tree, tree, pathFilterOf(changes.keys()));
    return new Map([...sinceFork].map(([path, { after }]) => [path, [{ depth: 0, version: after }]]));
  }

  /** Steps 4 and 5 at the top of this file. */
  #isSquashed(branch: Branch, revisions: ReadonlyMap<string, Revision[]>): boolean | undefined {
    const files = [...branch.changes].map(([path, change]) => {
      const sinceFork = (revisions.get(path) ?? []).filter(({ depth }) => depth < branch.forkDepth);
      return { ...change, sinceFork };
    });
    if (files.some(({ sinceFork }) => sinceFork.length === 0)) return false;

    // True if the main line's commit at this depth has each changed file just as the branch has it.
    const hasAllFiles = (depth: number): boolean =>
      files.every(({ after, sinceFork }) => {
        const current = sinceFork.find((revision) => revision.depth >= depth);
        return current !== undefined && current.version === after;
      });
    const matches = files.flatMap(({ after, sinceFork }) =>
      sinceFork.filter(({ version }) => version === after),
    );
    const squash = matches.find(({ depth }) => hasAllFiles(depth));
    // With an undone change it may still be merged, by a later commit or as a rebase.
    if (squash) return this.#hasUndoneChanges(branch, squash.depth) ? undefined : true;

    const hasUnmergedFile = files.some(({ before, after, sinceFork }) =>
      this.#lacksNewLine(sinceFork, before, after),
    );
    return hasUnmergedFile ? false : undefined;
  }

  /** Whether the squash at this depth, or the base today, has something that the branch has undone. */
  #hasUndoneChanges({ tip, fork, ownCommits }: Branch, squashDepth: number): boolean {
    if (ownCommits.length === 1) return false;
    const written = new Map<string, FileVersion[]>();
    for (const commit of ownCommits) {
      const parents = this.#history.parentsOf(commit);
      if (parents.length > 1) continue;
      for (const [path, { after }] of changedFiles(this.#trees, parents[0]?.tree, commit.tree))
        getOrCreate(written, path, () => []).push(after);
    }
    const theirCommits = [this.#line[squashDepth], this.#line[0]].filter((commit) => commit !== undefined);
    const readBlob = (oid: string): string => this.#readBlob(oid);
    for (const [path, versions] of written) {
      const atFork = fileAt(this.#trees, fork.tree, path);
      const final = fileAt(this.#trees, this.#history.commit(tip).tree, path);
      const earlier = versions.filter((version) => version !== atFork && version !== final);
      if (earlier.length === 0) continue;
      for (const { tree } of theirCommits)
        if (hasUndoneChange(fileAt(this.#trees, tree, path), { atFork, earlier, final }, readBlob))
          return true;
    }
    return false;
  }

  /** Whether a change adds a line that none of these revisions has. The longest line is the least likely to recur. */
  #lacksNewLine(revisions: readonly Revision[], before: FileVersion, after: FileVersion): boolean {
    if (!isRegularFile(after) || (before !== undefined && !isRegularFile(before))) return false;
    const oldLines = new Set(before === undefined ? [] : this.#readBlob(blobIdOf(before)).split('\n'));
    let longest = '';
    for (const line of this.#readBlob(blobIdOf(after)).split('\n'))
      if (line.length > longest.length && !oldLines.has(line)) longest = line;
    if (longest === '') return false;
    return !revisions.some(({ version }) => {
      // What a partial clone lacks, git cannot compare either.
      if (version === undefined || !this.#hasBlob(blobIdOf(version))) return false;
      return hasLine(this.#readBlob(blobIdOf(version)), longest);
    });
  }

  #hasBlob(oid: string): boolean {
    return this.#blobs.has(oid) || this.#store.has(oid);
  }

  #readBlob(oid: string): string {
    const text = this.#blobs.get(oid) ?? this.#store.read(oid).content.toString();
    if (text.length <= LONGEST_CACHED_BLOB) this.#blobs.set(oid, text);
    return text;
  }
}

function hasLine(text: string, line: string): boolean {
  return text.includes(line) && `\n${text}\n`.includes(`\n${line}\n`);
}
