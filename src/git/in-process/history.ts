// Which commits lead to which. Like git, it walks newest first and stops where both sides have met.

import { pathExists, readTextIfThere } from '../../files/read.js';
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { type RawCommit, readCommit } from './commit.js';
import { type CommitGraph, readCommitGraph } from './commit-graph.js';
import type { ObjectStore } from './objects.js';

const [OURS, THEIRS, BOTH] = [1, 2, 3];
/** Git looks some five commits beyond that point, in case a clock was wrong. We look further, unless we are sure. */
const SLOP = 32;
/** Beyond this many, starting git pays; see docs/performance.md. */
const MOST_COMMITS = 2000;

interface HistoryOptions {
  isAlone: boolean;
  usesGraph: boolean;
}

export interface Walk {
  /** The commits that only the first side has. */
  ours: Set<string>;
  theirs: Set<string>;
}

function asCommit(oid: string, found: RawCommit | undefined): RawCommit {
  if (found?.oid !== oid) throw new NeedsGit(`${oid} is no commit`);
  return found;
}

/** Keeps a queue oldest first. */
function enqueue(queue: RawCommit[], commit: RawCommit): void {
  queue.splice(queue.findLastIndex(({ seconds }) => seconds < commit.seconds) + 1, 0, commit);
}

export class History {
  readonly #store: ObjectStore;
  readonly #commits = new Map<string, RawCommit | null>();
  readonly #isAlone: boolean;
  readonly #graph: () => CommitGraph | undefined;
  readonly #shallow: () => Set<string>;

  /** Where it `isAlone` there is no git to leave a walk to, and it goes on to the roots where it must. */
  constructor(store: ObjectStore, commonDir: string, { isAlone, usesGraph }: HistoryOptions) {
    this.#store = store;
    this.#isAlone = isAlone;
    this.#graph = once(() => (usesGraph ? readCommitGraph(commonDir) : undefined));
    this.#shallow = once(() => {
      if (pathExists(`${commonDir}/info/grafts`)) throw new NeedsGit('it has grafts');
      return new Set(readTextIfThere(`${commonDir}/shallow`)?.split('\n'));
    });
  }

  /** Undefined for what is no commit, and no tag of one. One that the graph lists may be lost all the same. */
  lookUp(oid: string): RawCommit | undefined {
    let commit = this.#commits.get(oid);
    if (commit === undefined) {
      const { size } = this.#commits;
      if (size >= MOST_COMMITS && !this.#isAlone) throw new NeedsGit('much of its history must be read');
      // Most statuses need one commit only, which does not pay for opening the graph.
      commit = (size > 0 && this.#graph()?.(oid)) || readCommit(this.#store, oid) || null;
      this.#commits.set(oid, commit);
    }
    return commit ?? undefined;
  }

  find(oid: string): RawCommit | undefined {
    const commit = this.lookUp(oid);
    // Git takes the graph's word for an ancestor, but not for what a ref names.
    if (commit && commit.email === undefined && !this.#store.has(oid)) throw new NeedsGit(`${oid} is lost`);
    return commit;
  }

  commit(oid: string): RawCommit {
    return asCommit(oid, this.find(oid));
  }

  parentsOf(commit: RawCommit): RawCommit[] {
    return this.#parentIds(commit).map((parent) => asCommit(parent, this.lookUp(parent)));
  }

  /** `theirs` is complete only where it `countsTheirs`. */
  walk(ourTips: readonly string[], theirTips: readonly string[], countsTheirs: boolean): Walk {
    const sides = new Map<RawCommit, number>();
    const queue: RawCommit[] = [];
    const counted = new Set<RawCommit>();
    const isCounted = (side: number): boolean => side === OURS || (side === THEIRS && countsTheirs);

    let hasRecounted = false;

    function mark(commit: RawCommit, side: number): void {
      const before = sides.get(commit) ?? 0;
      if ((before | side) === before) return;
      sides.set(commit, before | side);
      if (isCounted(before | side)) counted.add(commit);
      else counted.delete(commit);
      if (before !== 0 && queue.includes(commit)) return;
      hasRecounted ||= before !== 0;
      enqueue(queue, commit);
    }

    for (const oid of ourTips) mark(this.commit(oid), OURS);
    for (const commit of theirTips.flatMap((oid) => this.find(oid) ?? [])) mark(commit, THEIRS);
    let oldest = Number.POSITIVE_INFINITY;
    let isSkewed = false;
    let hasOwnRoot = false;
    for (let slop = SLOP; counted.size > 0 && (slop > 0 || (isSkewed && this.#isAlone)); slop--) {
      const commit = queue.pop();
      if (!commit) break;
      const side = sides.get(commit) ?? 0;
      // All that is counted descends from this one, and so is none of its ancestors.
      if (side === BOTH && queue.length === 0 && !hasOwnRoot) break;
      const parents = this.parentsOf(commit);
      hasOwnRoot ||= parents.length === 0;
      if (isCounted(side)) oldest = Math.min(oldest, commit.seconds);
      for (const parent of parents) {
        isSkewed ||= parent.seconds > commit.seconds;
        mark(parent, side);
      }
      if (commit.seconds >= oldest || queue.some((waiting) => counted.has(waiting))) slop = SLOP + 1;
    }
    const only = (side: number): Set<string> => {
      const oids = new Set<string>();
      for (const commit of counted) if (sides.get(commit) === side) oids.add(commit.oid);
      return oids;
    };
    const [ours, theirs] = [only(OURS), only(THEIRS)];
    if (this.#isAlone) return { ours, theirs };
    // Git's count is the one that a user sees. A wrong clock may mislead it otherwise than us, and with a graph not at all.
    const hasStoppedShort = queue.some(({ parents }) =>
      parents.some((oid) => ours.has(oid) || theirs.has(oid)),
    );
    if (hasStoppedShort || (isSkewed && (hasRecounted || this.#graph())))
      throw new NeedsGit('a commit is older than its parent');
    return { ours, theirs };
  }

  /** The tips that `from` does not lead to within a short search. It goes past no wrong clock, where git may not. */
  notFoundFrom(tips: readonly string[], from: readonly string[]): string[] {
    const left = new Map(tips.map((oid) => [oid, this.commit(oid).seconds]));
    const starts = from.flatMap((oid) => this.find(oid) ?? []).sort((a, b) => a.seconds - b.seconds);
    for (const { oid } of starts) left.delete(oid);
    // Most were on the main line or merged straight into it, which spares reading all that else was merged.
    this.#search(left, starts, 1);
    this.#search(left, starts, Number.POSITIVE_INFINITY);
    return [...left.keys()];
  }

  /** Takes out of `left` what it comes to, and follows so many parents of each commit. */
  #search(left: Map<string, number>, starts: readonly RawCommit[], mostParents: number): void {
    const queue = [...starts];
    const seen = new Set(queue);
    const oldestLeft = (): number => [...left.values()].reduce((a, b) => Math.min(a, b), Infinity);
    let oldest = oldestLeft();
    for (let commit = queue.pop(); commit && commit.seconds >= oldest; commit = queue.pop()) {
      let followed = 0;
      for (const oid of this.#parentIds(commit)) {
        if ((left.get(oid) ?? Infinity) <= commit.seconds && left.delete(oid)) oldest = oldestLeft();
        if (followed++ >= mostParents) continue;
        const parent = asCommit(oid, this.lookUp(oid));
        if (parent.seconds <= commit.seconds && seen.size < seen.add(parent).size) enqueue(queue, parent);
      }
    }
  }

  #parentIds({ oid, parents }: RawCommit): string[] {
    return this.#shallow().has(oid) ? [] : parents;
  }
}
