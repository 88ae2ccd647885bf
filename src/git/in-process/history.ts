// Walks the commit history, to count commits ahead and behind and to tell whether one commit leads to another.
//
// How `walk` works. It answers `git rev-list --left-right OURS...THEIRS` without reading the whole history:
//
// 1. Our tips get the mark OURS and their tips get THEIRS. All go into a queue that is sorted by commit time.
// 2. The newest commit leaves the queue and passes its marks on to its parents. A parent that gains a mark joins
//    the queue. A commit with both marks is shared, and so are all its ancestors.
// 3. The commits that have just one mark at the end are the answer.
//
// The hard part is when to stop. If no commit were older than its parent, the walk could stop once the queue has
// only shared commits, all older than every commit with one mark. But clocks can be wrong, and then a commit that
// seems to be only ours turns out to be shared much later. Git goes on for about five more commits in case of
// that, and we go on for `EXTRA_COMMITS`. Where a wrong clock may make git's count differ from ours, we leave the
// count to git, because that is the one that the user sees.
import { pathExists, readTextIfThere } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { type RawCommit, readCommit } from './commit.js';
import { type CommitGraph, readCommitGraph } from './commit-graph.js';
import type { ObjectStore } from './objects.js';

// The marks are bits.
const UNMARKED = 0;
const OURS = 1;
const THEIRS = 2;
const SHARED = OURS | THEIRS;

const EXTRA_COMMITS = 32;
/** With more commits than this to read, starting git pays; see docs/performance.md. */
const MOST_COMMITS = 2000;

interface HistoryOptions {
  /** With no git to turn to, there is no limit, and a walk that meets a wrong clock goes on to the root commits. */
  isGitMissing: boolean;
  usesGraph: boolean;
}

/** The ids of the commits that only one side has. */
export interface Walk {
  ours: Set<string>;
  theirs: Set<string>;
}

function expectCommit(oid: string, found: RawCommit | undefined): RawCommit {
  // The id differs if `oid` is that of a tag.
  if (found?.oid !== oid) throw new NeedsGit(`${oid} is no commit`);
  return found;
}

/** Keeps a queue sorted with the newest commit last. Of commits with the same time, the first to come leaves first. */
function enqueue(queue: RawCommit[], commit: RawCommit): void {
  const lastOlder = queue.findLastIndex(({ seconds }) => seconds < commit.seconds);
  queue.splice(lastOlder + 1, 0, commit);
}

/** The marks and the queue of one walk. */
class MarkedCommits {
  readonly queue: RawCommit[] = [];
  /** The commits that would be in the answer if the walk ended now. */
  readonly counted = new Set<RawCommit>();
  /** True once a commit has gained a mark after it had left the queue. */
  hasRevisited = false;
  readonly #marks = new Map<RawCommit, number>();
  readonly #countsTheirs: boolean;

  constructor({ countsTheirs }: { countsTheirs: boolean }) {
    this.#countsTheirs = countsTheirs;
  }

  marksOf(commit: RawCommit): number {
    return this.#marks.get(commit) ?? UNMARKED;
  }

  /** Adds marks to a commit. If it gains one, it joins the queue, so that its parents get the mark too. */
  mark(commit: RawCommit, added: number): void {
    const before = this.marksOf(commit);
    const after = before | added;
    if (after === before) return;
    this.#marks.set(commit, after);
    if (after === OURS || (after === THEIRS && this.#countsTheirs)) this.counted.add(commit);
    else this.counted.delete(commit);

    if (before !== UNMARKED) {
      if (this.queue.includes(commit)) return;
      this.hasRevisited = true;
    }
    enqueue(this.queue, commit);
  }

  countedIdsWith(mark: number): Set<string> {
    const oids = new Set<string>();
    for (const commit of this.counted) {
      if (this.marksOf(commit) === mark) oids.add(commit.oid);
    }
    return oids;
  }
}

export class History {
  readonly #store: ObjectStore;
  readonly #isGitMissing: boolean;
  /** By the id that was looked up. Null for an object that leads to no commit. */
  readonly #commits = new Map<string, RawCommit | null>();
  readonly #graph: () => CommitGraph | undefined;
  /** The commits at which a shallow clone's history is cut off. */
  readonly #shallowCommits: () => Set<string>;

  constructor(store: ObjectStore, commonDir: string, { isGitMissing, usesGraph }: HistoryOptions) {
    this.#store = store;
    this.#isGitMissing = isGitMissing;
    this.#graph = once(() => (usesGraph ? readCommitGraph(commonDir, store.hashBytes) : undefined));
    this.#shallowCommits = once(() => {
      if (pathExists(`${commonDir}/info/grafts`)) throw new NeedsGit('it has grafts');
      return new Set(readTextIfThere(`${commonDir}/shallow`)?.split('\n'));
    });
  }

  /**
   * The commit that a commit's or a tag's id leads to, or undefined for a tree or a blob. A commit that is in
   * the commit graph is returned even if its object is lost.
   */
  lookUp(oid: string): RawCommit | undefined {
    const known = this.#commits.get(oid);
    if (known !== undefined) return known ?? undefined;

    const readSoFar = this.#commits.size;
    if (readSoFar >= MOST_COMMITS && !this.#isGitMissing)
      throw new NeedsGit('much of its history must be read');
    // Most statuses need only one commit, and opening the graph does not pay for that.
    const fromGraph = readSoFar > 0 ? this.#graph()?.(oid) : undefined;
    const commit = fromGraph ?? readCommit(this.#store, oid);
    this.#commits.set(oid, commit ?? null);
    return commit;
  }

  /** `lookUp` for an id that a ref holds. Git trusts the graph for an ancestor, but checks that a tip exists. */
  find(oid: string): RawCommit | undefined {
    const commit = this.lookUp(oid);
    // Only the commit graph gives a commit without an email.
    const isFromGraph = commit !== undefined && commit.email === undefined;
    if (isFromGraph && !this.#store.has(oid)) throw new NeedsGit(`${oid} is lost`);
    return commit;
  }

  /** `find` for an id that must be a commit's. */
  commit(oid: string): RawCommit {
    return expectCommit(oid, this.find(oid));
  }

  parentsOf(commit: RawCommit): RawCommit[] {
    return this.#parentIds(commit).map((oid) => expectCommit(oid, this.lookUp(oid)));
  }

  /**
   * Finds the commits that only our tips lead to, and those that only theirs do, as the top of this file describes.
   * Without `countsTheirs`, the walk can stop sooner, and `theirs` is empty.
   */
  walk(ourTips: readonly string[], theirTips: readonly string[], { countsTheirs = false } = {}): Walk {
    const marked = new MarkedCommits({ countsTheirs });
    for (const oid of ourTips) marked.mark(this.commit(oid), OURS);
    for (const commit of this.#findAll(theirTips)) marked.mark(commit, THEIRS);

    const { hasWrongClock } = this.#passMarksOn(marked);
    const ours = marked.countedIdsWith(OURS);
    const theirs = marked.countedIdsWith(THEIRS);
    if (this.#isGitMissing) return { ours, theirs };

    // One more step would have changed the answer.
    const hasStoppedShort = marked.queue.some(({ parents }) =>
      parents.some((oid) => ours.has(oid) || theirs.has(oid)),
    );
    // Git may stop before a correction that we made. With a commit graph, it is not misled by clocks at all.
    const gitMayDiffer = hasWrongClock && (marked.hasRevisited || this.#graph() !== undefined);
    if (hasStoppedShort || gitMayDiffer) throw new NeedsGit('a commit is older than its parent');
    return { ours, theirs };
  }

  /** Step 2 of a walk, until it is time to stop. */
  #passMarksOn(marked: MarkedCommits): { hasWrongClock: boolean } {
    const { queue, counted } = marked;
    let oldestCounted = Number.POSITIVE_INFINITY;
    let extraCommitsLeft = EXTRA_COMMITS;
    let hasWrongClock = false;
    let hasMetRoot = false;

    while (counted.size > 0 && (extraCommitsLeft > 0 || (hasWrongClock && this.#isGitMissing))) {
      const commit = queue.pop();
      if (!commit) break;
      const marks = marked.marksOf(commit);
      // If every path has come together in this shared commit, all counted commits descend from it. None of them
      // can be its ancestor too, whatever the clocks say. This ends most walks.
      if (marks === SHARED && queue.length === 0 && !hasMetRoot) break;

      const parents = this.parentsOf(commit);
      if (parents.length === 0) hasMetRoot = true;
      if (counted.has(commit)) oldestCounted = Math.min(oldestCounted, commit.seconds);
      for (const parent of parents) {
        if (parent.seconds > commit.seconds) hasWrongClock = true;
        marked.mark(parent, marks);
      }

      const isUndecided = commit.seconds >= oldestCounted || queue.some((waiting) => counted.has(waiting));
      extraCommitsLeft = isUndecided ? EXTRA_COMMITS : extraCommitsLeft - 1;
    }
    return { hasWrongClock };
  }

  /**
   * A quick search for `tips` among the ancestors of `from`. It returns the tips that it did not find, which may
   * be ancestors all the same: only `walk` can rule that out.
   */
  notFoundFrom(tips: readonly string[], from: readonly string[]): string[] {
    const wanted = new Map(tips.map((oid) => [oid, this.commit(oid).seconds]));
    const starts = this.#findAll(from).sort((a, b) => a.seconds - b.seconds);
    for (const { oid } of starts) wanted.delete(oid);
    // Most tips are on the main line or were merged straight into it. Following first parents alone finds those,
    // without reading all the other branches that were merged.
    this.#search(wanted, starts, { parentsToFollow: 1 });
    this.#search(wanted, starts, { parentsToFollow: Number.POSITIVE_INFINITY });
    return [...wanted.keys()];
  }

  /**
   * Goes back from `starts` as far as the oldest wanted commit, and deletes each commit that it meets from
   * `wanted`, which has their times by id. It never steps to a parent that is newer than its child: git might
   * not get past such a wrong clock, and we must not find what git would miss.
   */
  #search(
    wanted: Map<string, number>,
    starts: readonly RawCommit[],
    { parentsToFollow }: { parentsToFollow: number },
  ): void {
    const oldestWanted = (): number => [...wanted.values()].reduce((a, b) => Math.min(a, b), Infinity);
    const queue = [...starts];
    const seen = new Set(queue);
    let oldest = oldestWanted();

    for (let commit = queue.pop(); commit && commit.seconds >= oldest; commit = queue.pop()) {
      const parentIds = this.#parentIds(commit);
      for (let index = 0; index < parentIds.length; index++) {
        const oid = parentIds[index] as string;
        const wantedSeconds = wanted.get(oid);
        if (wantedSeconds !== undefined && wantedSeconds <= commit.seconds) {
          wanted.delete(oid);
          oldest = oldestWanted();
        }
        if (index >= parentsToFollow) continue;
        const parent = expectCommit(oid, this.lookUp(oid));
        if (parent.seconds > commit.seconds || seen.has(parent)) continue;
        seen.add(parent);
        enqueue(queue, parent);
      }
    }
  }

  /** Leaves out the ids that lead to no commit. */
  #findAll(oids: readonly string[]): RawCommit[] {
    return oids.flatMap((oid) => this.find(oid) ?? []);
  }

  #parentIds({ oid, parents }: RawCommit): string[] {
    return this.#shallowCommits().has(oid) ? [] : parents;
  }
}
