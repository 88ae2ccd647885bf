// Asks git which branches were squashed or rebased into a base branch.
//
// A branch's fork is its merge base with the base branch. The base's main line is its chain of first parents. We look
// at the commits of the main line after the fork, and accept one of two things:
//
// - A squash: one commit after which each changed file is as on the branch, or that makes the same change to it.
//   Nothing that the branch has undone may remain, either in that commit or today (see undone-changes.ts).
// - A rebase: for each commit of the branch, one that makes the same changes, in the same order.
//
// The main line is read once for all branches and indexed by file, so the cost grows in step with their number. Most
// branches are settled by the ids of their files. Patches are read only for the rest.

import { getOrCreate } from '../../iter/get-or-create.js';
import { Problem } from '../../problem.js';
import { linesOf } from '../git.js';
import { type CommitRange, type Diff, includesHunks, PatchReader, type ReadGit } from './patches.js';
import {
  type FileHistory,
  type FileVersion,
  hasUndoneChange,
  isRegularFile,
  mayHaveUndoneChange,
} from './undone-changes.js';

/** The most commits whose patches are compared with one branch. */
const MOST_COMPARED = 2000;

/** `to` is the commit, `from` is its first parent, and `diff` is the change between the two. */
interface Commit extends CommitRange {
  diff: Diff;
}

/** `from` is the fork, `to` is the tip, and `diff` is the net change between the two. */
interface Branch extends Commit {
  from: string;
  /** The commits that the base lacks, oldest first, without merges. */
  ownCommits: CommitRange[];
  hasMerges: boolean;
}

/** A branch with all that its commits did. */
interface DetailedBranch extends Branch {
  ownCommits: Commit[];
  /** Every file that one of its commits has touched. */
  files: Map<string, FileHistory>;
}

/** The versions of a branch's files at a commit of the main line. A file that is not listed is as at the fork. */
type Versions = ReadonlyMap<string, FileVersion>;

/** Runs `git rev-list`, and maps each commit to its parents in git's order. */
async function listParents(
  read: ReadGit,
  options: string[],
  revisions: string[],
): Promise<Map<string, string[]>> {
  const output = await read(['rev-list', '--parents', ...options, '--stdin'], revisions);
  const commits = new Map<string, string[]>();
  for (const line of linesOf(output)) {
    const [oid = '', ...parents] = line.split(' ');
    commits.set(oid, parents);
  }
  return commits;
}

/** The main line of `base`, newest first, as far back as the oldest of some commits that it contains. */
async function readMainLine(read: ReadGit, base: string, commits: Iterable<string>): Promise<CommitRange[]> {
  const distinct = [...new Set(commits)];
  let ends = distinct;
  if (distinct.length > 1) {
    // Git fails where they have no common ancestor, and then the whole line is read.
    ends = linesOf(await read(['merge-base', '--octopus', ...distinct]).catch(() => ''));
  }
  const line = await listParents(read, ['--first-parent'], [base, ...ends.map((oid) => `^${oid}`)]);
  return [...line].map(([oid, parents]) => ({ from: parents[0], to: oid }));
}

/** For each commit of a main line, the number of commits after it. */
function depthsIn(line: readonly CommitRange[], base: string): Map<string | undefined, number> {
  return new Map([[base, 0], ...line.map(({ from }, index) => [from, index + 1] as const)]);
}

/** Of some commits that `base` contains, those on its chain of first parents. The others came with a merge commit. */
export async function onMainLineFromGit(
  read: ReadGit,
  base: string,
  tips: readonly string[],
): Promise<string[]> {
  const depths = depthsIn(await readMainLine(read, base, tips), base);
  return tips.filter((tip) => depths.has(tip));
}

/** Of some tips that `base` does not contain, those that were squashed or rebased into it. */
export async function squashedIntoFromGit(
  read: ReadGit,
  base: string,
  tips: readonly string[],
): Promise<string[]> {
  const together = await unlessGitFails(new SquashFinder(read, base).find(tips));
  if (together || tips.length === 1) return together ?? [];
  // A partial clone may lack the trees of one branch, which must not cost the others their answer.
  const squashed: string[] = [];
  for (const tip of tips) squashed.push(...(await squashedIntoFromGit(read, base, [tip])));
  return squashed;
}

async function unlessGitFails<T>(result: Promise<T>): Promise<T | undefined> {
  try {
    return await result;
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

function fileHistories(netDiff: Diff, ownCommits: readonly Commit[]): Map<string, FileHistory> {
  const files = new Map<string, FileHistory>();
  for (const [name, { before, after }] of netDiff)
    files.set(name, { atFork: before, earlier: [], final: after });
  for (const { diff } of ownCommits) {
    for (const [name, { before, after }] of diff) {
      // A file that is not in the net change ends as it began.
      const file = getOrCreate(files, name, () => ({ atFork: before, earlier: [], final: before }));
      if (after !== file.atFork && after !== file.final) file.earlier.push(after);
    }
  }
  return files;
}

/** The commits of a main line, by the files that they change. */
class MainLineIndex {
  readonly #commits: readonly Commit[];
  readonly #depthsByFile = new Map<string, number[]>();

  /** The newest commit comes first. */
  constructor(commits: readonly Commit[]) {
    this.#commits = commits;
    for (const [depth, { diff }] of commits.entries())
      for (const name of diff.keys()) getOrCreate(this.#depthsByFile, name, () => []).push(depth);
  }

  /** Whether one of the newest `count` commits changes a file. */
  changes(name: string, count: number): boolean {
    const newest = this.#depthsByFile.get(name)?.[0];
    return newest !== undefined && newest < count;
  }

  /** Those of the newest `count` commits that change any of these files, oldest first. */
  commitsChanging(names: Iterable<string>, count: number): Commit[] {
    const depths = new Set([...names].flatMap((name) => this.#depthsByFile.get(name) ?? []));
    const oldestFirst = [...depths].filter((depth) => depth < count).sort((a, b) => b - a);
    return oldestFirst.flatMap((depth) => this.#commits[depth] ?? []);
  }
}

class SquashFinder {
  readonly #read: ReadGit;
  readonly #base: string;
  readonly #patches: PatchReader;

  constructor(read: ReadGit, base: string) {
    this.#read = read;
    this.#base = base;
    this.#patches = new PatchReader(read);
  }

  /** Returns those of the tips that were squashed or rebased into the base. */
  async find(tips: readonly string[]): Promise<string[]> {
    const branches = await this.#readBranches(tips);
    if (branches.length === 0) return [];
    const forks = branches.map(({ from }) => from);
    const line = await readMainLine(this.#read, this.#base, forks);
    const commitsAfter = await this.#countCommitsAfter(forks, line);

    // Most open branches change a file that the main line has left alone, so their own commits need not be read.
    const changedFiles = new Set(branches.flatMap(({ diff }) => [...diff.keys()]));
    let index = await this.#index(line, changedFiles);
    const mayBeSquashed = ({ from, diff }: Branch): boolean =>
      !index || [...diff.keys()].every((name) => index?.changes(name, commitsAfter(from)));
    const candidates = await this.#addDetails(branches.filter(mayBeSquashed));
    const touchedFiles = candidates.flatMap(({ files }) => [...files.keys()]);
    if (touchedFiles.some((name) => !changedFiles.has(name))) index = await this.#index(line, touchedFiles);

    const squashed: string[] = [];
    for (const branch of candidates) {
      const theirs = index?.commitsChanging(branch.files.keys(), commitsAfter(branch.from));
      if (await this.#isSquashed(branch, theirs)) squashed.push(branch.to);
    }
    return squashed;
  }

  /** Finds each tip's fork, own commits and net change. It leaves out the branches that cannot have been squashed. */
  async #readBranches(tips: readonly string[]): Promise<Branch[]> {
    const parentsOf = await listParents(
      this.#read,
      ['--topo-order', '--reverse'],
      [...tips, `^${this.#base}`],
    );
    const positions = new Map([...parentsOf.keys()].map((oid, position) => [oid, position]));
    const branches: Omit<Branch, 'diff'>[] = [];
    for (const tip of tips) {
      // The loop also visits what it adds. It ends at commits of the base, which `parentsOf` does not list.
      const reached = new Set([tip]);
      for (const oid of reached) for (const parent of parentsOf.get(oid) ?? []) reached.add(parent);
      const joins = [...reached].filter((oid) => !parentsOf.has(oid));
      const fork = await this.#forkOf(tip, joins);
      if (fork === undefined || fork === this.#base) continue;
      const own = [...reached].filter((oid) => parentsOf.has(oid));
      own.sort((a, b) => Number(positions.get(a)) - Number(positions.get(b)));
      const nonMerges = own.filter((oid) => Number(parentsOf.get(oid)?.length) <= 1);
      const ownCommits = nonMerges.map((oid) => ({ from: parentsOf.get(oid)?.[0], to: oid }));
      branches.push({ from: fork, to: tip, ownCommits, hasMerges: nonMerges.length < own.length });
    }
    // Commits that cancel out are work too, and no other commit can have that work.
    return (await this.#withDiffs(branches)).filter(({ diff }) => diff.size > 0);
  }

  /** `joins` are the commits of the base that are parents of the branch's own. An unrelated branch has none. */
  async #forkOf(tip: string, joins: readonly string[]): Promise<string | undefined> {
    if (joins.length <= 1) return joins[0];
    if (joins.includes(this.#base)) return this.#base;
    return (await this.#read(['merge-base', this.#base, tip])).trim();
  }

  /** Gives a function that says how many commits of the main line one of these forks lacks. */
  async #countCommitsAfter(forks: string[], line: readonly CommitRange[]): Promise<(fork: string) => number> {
    const depths = depthsIn(line, this.#base);
    for (const fork of forks) {
      if (depths.has(fork)) continue;
      // This fork lies on a branch that was merged in.
      const count = await this.#read([
        'rev-list',
        '--first-parent',
        '--count',
        `${fork}..${this.#base}`,
        '--',
      ]);
      depths.set(fork, Number(count));
    }
    return (fork) => depths.get(fork) ?? 0;
  }

  async #withDiffs<T extends CommitRange>(
    ranges: readonly T[],
    names?: Iterable<string>,
  ): Promise<(T & Commit)[]> {
    const diffs = await this.#patches.diffs(ranges, names);
    return ranges.map((range, index) => ({ ...range, diff: diffs[index] ?? new Map() }));
  }

  /** Indexes the main line by these files. Undefined where a partial clone lacks the trees. */
  async #index(line: readonly CommitRange[], names: Iterable<string>): Promise<MainLineIndex | undefined> {
    const commits = await unlessGitFails(this.#withDiffs(line, names));
    return commits && new MainLineIndex(commits);
  }

  async #addDetails(branches: readonly Branch[]): Promise<DetailedBranch[]> {
    // Stacked branches share commits.
    const allRanges = branches.flatMap(({ ownCommits }) => ownCommits);
    const distinctRanges = new Map(allRanges.map((range) => [range.to, range]));
    const withDiffs = await this.#withDiffs([...distinctRanges.values()]);
    const commits = new Map(withDiffs.map((commit) => [commit.to, commit]));
    return branches.map((branch) => {
      const ownCommits = branch.ownCommits.flatMap(({ to }) => commits.get(to) ?? []);
      return { ...branch, ownCommits, files: fileHistories(branch.diff, ownCommits) };
    });
  }

  /** `theirs` are the commits of the main line that change the branch's files, oldest first. */
  async #isSquashed(branch: DetailedBranch, theirs: readonly Commit[] | undefined): Promise<boolean> {
    const byHistory = theirs && (await unlessGitFails(this.#hasSquashOrRebase(branch, theirs)));
    // A partial clone may lack the files of the commits in between, but it has those that were checked out.
    return byHistory ?? (await unlessGitFails(this.#hasHunksToday(branch))) ?? false;
  }

  async #hasSquashOrRebase(branch: DetailedBranch, theirs: readonly Commit[]): Promise<boolean> {
    return (await this.#hasSquash(branch, theirs)) || this.#hasRebase(branch, theirs);
  }

  /** Whether one of `theirs` is a squash of the branch, as the top of this file defines that. */
  async #hasSquash(branch: DetailedBranch, theirs: readonly Commit[]): Promise<boolean> {
    const changedFiles = [...branch.diff.keys()];
    const versions = new Map<string, FileVersion>();
    const isAsOnBranch = (name: string): boolean =>
      versions.has(name) && versions.get(name) === branch.diff.get(name)?.after;

    // Replay the main line. A commit is a candidate if each file of the branch is then as on the branch, or is at
    // least changed by that commit. `differing` has the files of the second kind, whose patches must be compared.
    const candidates: { commit: Commit; differing: string[]; versions: Versions }[] = [];
    for (const commit of theirs) {
      for (const [name, { after }] of commit.diff) if (branch.files.has(name)) versions.set(name, after);
      const differing = changedFiles.filter((name) => !isAsOnBranch(name));
      if (differing.every((name) => commit.diff.has(name)))
        candidates.push({ commit, differing, versions: new Map(versions) });
    }
    // After the loop, `versions` has the files as they are in the base today.
    if (candidates.length === 0 || (await this.#hasUndoneChanges(branch, versions))) return false;

    // Where a file is as on the branch today, the base has since undone the same changes.
    const isSettled = (name: string): boolean => versions.get(name) === branch.files.get(name)?.final;
    const keepsUndoneChanges = (atSquash: Versions): Promise<boolean> =>
      this.#hasUndoneChanges(branch, new Map([...atSquash].filter(([name]) => !isSettled(name))));

    for (const exact of candidates.filter(({ differing }) => differing.length === 0))
      if (!(await keepsUndoneChanges(exact.versions))) return true;

    const inexact = candidates.filter(({ differing }) => differing.length > 0).slice(0, MOST_COMPARED);
    if (inexact.length === 0) return false;
    await this.#patches.loadPatches([branch, ...inexact.map(({ commit }) => commit)], changedFiles);
    for (const candidate of inexact) {
      const isSame = await this.#patches.haveSamePatches(branch, candidate.commit, candidate.differing);
      if (isSame && !(await keepsUndoneChanges(candidate.versions))) return true;
    }
    return false;
  }

  /** Whether `theirs` has a copy of each commit of the branch, in the same order. */
  async #hasRebase(branch: DetailedBranch, theirs: readonly Commit[]): Promise<boolean> {
    // A rebase may drop empty commits. A merge commit has no copy that could be compared.
    const ours = branch.ownCommits.filter(({ diff }) => diff.size > 0);
    if (branch.hasMerges || ours.length < 2) return false;
    const mayBeCopy = (copy: Commit, original: Commit): boolean =>
      [...original.diff.keys()].every((name) => copy.diff.has(name));
    const copies = theirs
      .filter((copy) => ours.some((each) => mayBeCopy(copy, each)))
      .slice(0, MOST_COMPARED);
    if (copies.length < ours.length) return false;

    await this.#patches.loadPatches([...ours, ...copies], [...branch.files.keys()]);
    let matched = 0;
    for (const copy of copies) {
      const original = ours[matched];
      if (original && (await this.#patches.haveSamePatches(original, copy, original.diff.keys()))) matched++;
    }
    return matched === ours.length;
  }

  /** Whether the base's own files have each hunk of the branch, just where the branch made it. */
  async #hasHunksToday(branch: DetailedBranch): Promise<boolean> {
    const sinceFork: CommitRange = { from: branch.from, to: this.#base };
    await this.#patches.loadPatches([branch, sinceFork], [...branch.files.keys()]);
    const versions = new Map<string, FileVersion>();
    for (const name of branch.files.keys()) {
      const ours = this.#patches.patch(branch, name);
      const theirs = this.#patches.patch(sinceFork, name);
      if (ours && !(theirs && includesHunks(theirs, ours))) return false;
      if (theirs) versions.set(name, theirs.after);
    }
    return !(await this.#hasUndoneChanges(branch, versions));
  }

  /** Whether one of these versions has something that the branch put in the file and then took out again. */
  async #hasUndoneChanges(branch: DetailedBranch, versions: Versions): Promise<boolean> {
    for (const [name, theirs] of versions) {
      const history = branch.files.get(name);
      if (!history || !mayHaveUndoneChange(theirs, history)) continue;
      const needed = [theirs, history.atFork, history.final, ...history.earlier].filter(isRegularFile);
      if (hasUndoneChange(theirs, history, await this.#patches.readBlobs(needed))) return true;
    }
    return false;
  }
}
