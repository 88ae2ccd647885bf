// The in-process reader: the facts of a status, read from a repository's files without starting git.
//
// Starting git is most of what a status costs. On 210 real clones, a status takes 3.0 times as long without this
// folder. The rule is that each answer is exactly git's. Wherever we cannot be sure of that, or git would be
// faster, the reader throws `NeedsGit`, and `status/reader.ts` asks git for that one fact.
//
// - `work-tree.ts` compares the files with the index, and `trees.ts` the index with HEAD.
// - `history.ts` walks commits, and `squash.ts` recognises squashed branches.
// - `objects.ts` reads loose and packed objects.
// - `settings.ts` decides whether we understand the config.
// - The readers of refs and config are in `../disk`, because a scan needs them too.
import { pathExists } from '../../files/read.js';
import { compareBytes } from '../../iter/byte-order.js';
import { once } from '../../iter/once.js';
import type { Config } from '../disk/config.js';
import { NeedsGit } from '../disk/needs-git.js';
import { openRefStore } from '../disk/ref-store.js';
import type { RefStore } from '../disk/refs.js';
import { HEADS, REMOTES } from '../ref-names.js';
import { configuredUpstream } from '../refspec.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import type { Authorship, Facts, LocalBranch, RemoteHead, WorkTreeChanges } from '../status/facts.js';
import { commitDate, isDirty, NO_CHANGES } from '../status/types.js';
import { type RawCommit, readCommit, readSubject } from './commit.js';
import { History } from './history.js';
import { GITLINK, type Index, type IndexEntry, type IndexFile, readIndex } from './index-file.js';
import { ObjectStore } from './objects.js';
import { type Surroundings, understoodConfig, workTreeSettings } from './settings.js';
import { onMainLine, SquashDetector } from './squash.js';
import { compareWithIndex } from './trees.js';
import { compareWorkTree } from './work-tree.js';

/** With more files than this in the index, starting git pays; see docs/performance.md. */
const MOST_FILES = 4000;

export interface ReaderOptions {
  /** There is no git to turn to. The reader then lifts its limits, and settles some doubts as best it can. */
  isGitMissing?: boolean;
  /** A store that the caller reads too, so that both see the same refs and nothing is read twice. */
  refStore?: RefStore;
}

/** The parts of the reader. Each is made on first use, and throws `NeedsGit` if it cannot be made. */
interface ReaderParts {
  /** Also checks that we may read the repository at all. */
  config: () => Config;
  refs: () => RefStore;
  store: ObjectStore;
  history: () => History;
  indexFile: () => IndexFile;
}

export function openReader(
  repository: Repository,
  surroundings: Surroundings,
  { isGitMissing = false, refStore = openRefStore(repository) }: ReaderOptions,
): ReaderParts {
  const { commonDir, gitDir, format } = repository;
  const config = once(() => understoodConfig(repository, surroundings));
  const store = new ObjectStore(repository, format.hashBytes);

  const refs = once(() => {
    config();
    if (!refStore) throw new NeedsGit('its refs are stored in another way');
    if (refStore.hasAnyUnder('refs/replace')) throw new NeedsGit('it replaces objects');
    return refStore;
  });
  const history = once(() => {
    // This rules out replaced objects, which would change the history.
    refs();
    const usesGraph = config().getBoolean('core.commitgraph') ?? true;
    return new History(store, commonDir, { isGitMissing, usesGraph });
  });
  const indexFile = once(() => {
    config();
    return readIndex(gitDir, {
      hashBytes: format.hashBytes,
      mostEntries: isGitMissing ? Infinity : MOST_FILES,
    });
  });
  return { config, refs, store, history, indexFile };
}

/** Each fact reads only what it needs, and gives git's answer or throws. */
export function readInProcess(
  repository: Repository,
  surroundings: Surroundings,
  options: ReaderOptions = {},
): Facts {
  const { branch, commit, workTree, gitDir } = repository;
  const { isGitMissing = false } = options;
  const { config, refs, store, history, indexFile } = openReader(repository, surroundings, options);
  const index = (): Index => indexFile().parsed();

  const branches = once((): LocalBranch[] => {
    const found: LocalBranch[] = [];
    for (const [ref, oid] of refs().under('refs/heads')) {
      const name = ref.slice(HEADS.length);
      const upstream = configuredUpstream(config(), name);
      found.push({ name, oid, upstream, upstreamOid: upstream && refs().get(upstream) });
    }
    return found.sort((a, b) => compareBytes(a.name, b.name));
  });

  /** Undefined on a branch that has no commit yet. */
  const headCommit = once((): RawCommit | undefined => {
    const oid = commit ?? branches().find(({ name }) => name === branch)?.oid ?? refs().get(HEADS + branch);
    return oid === undefined ? undefined : history().commit(oid);
  });

  const remoteHeads = once((): RemoteHead[] => {
    const heads: RemoteHead[] = [];
    for (const remote of remotesOf(repository).keys()) {
      const ref = refs().targetOf(`${REMOTES}${remote}/HEAD`);
      const oid = ref && refs().get(ref);
      if (ref && oid) heads.push({ remote, ref, oid });
    }
    return heads;
  });

  function readChanges(untilFirst: boolean): WorkTreeChanges {
    const allConfig = config();
    if (!workTree && !pathExists(`${gitDir}/index`)) return NO_CHANGES;
    if (workTree && workTree !== repository.path) throw new NeedsGit('its work tree is elsewhere');
    const settings = workTreeSettings(repository, allConfig, surroundings);
    if (!indexFile().isWhole) throw new NeedsGit('it has many files');

    const { unusual } = index();
    // A conflict has up to three entries with the same path.
    const conflicted = new Set(unusual.filter((entry) => entry.isConflicted).map(({ path }) => path)).size;
    if ((conflicted > 0 && !isGitMissing) || unusual.some((entry) => entry.hasFlags))
      throw new NeedsGit('its index has conflicts, or sparse, assumed or intended files');

    const { count: staged, mayHaveRenames } = compareWithIndex(store, headCommit()?.tree, index());
    if (untilFirst && staged > 0) return { ...NO_CHANGES, staged };
    if (mayHaveRenames && !isGitMissing) throw new NeedsGit('it may have renamed files');
    if (!workTree) return { ...NO_CHANGES, staged: staged + conflicted };

    const comparison = { untilFirst, isGitMissing };
    const { unstaged, untracked, submodulesToCheck } = compareWorkTree(
      workTree,
      index(),
      settings,
      comparison,
    );
    return { staged, unstaged, untracked, conflicted, submodulesToCheck };
  }

  let completeChanges: WorkTreeChanges | undefined;

  return {
    changes(untilFirst) {
      const changes = completeChanges ?? readChanges(untilFirst);
      // A search for the first change that finds none has seen everything too.
      if (!untilFirst || !isDirty(changes)) completeChanges = changes;
      return changes;
    },

    /** We settle only the usual case, in which no file that git overlooks is on disk. */
    hiddenEdits() {
      if (!workTree) return [];
      // A name that is not UTF-8 cannot be looked up.
      const mayBeOnDisk = ({ path }: IndexEntry): boolean =>
        path.includes('\uFFFD') || pathExists(`${workTree}/${path}`);
      if (index().unusual.some((entry) => entry.isOverlooked && mayBeOnDisk(entry)))
        throw new NeedsGit('git overlooks some of its files');
      return [];
    },

    gitlinks() {
      if (!workTree) return [];
      const submodules = index().unusual.filter(({ mode }) => mode === GITLINK);
      return submodules.map(({ path, oid }) => ({ path, oid }));
    },

    head() {
      const head = headCommit();
      if (!head) return null;
      return { oid: head.oid, date: commitDate(head.seconds), subject: readSubject(store, head.oid) };
    },

    stashes() {
      if (!refs().get('refs/stash')) return 0;
      // The ref holds work even if its reflog has expired.
      return Math.max(1, refs().reflog('refs/stash').length);
    },

    branches,
    remoteHeads,
    trackingRefs: () => refs().under('refs/remotes'),
    otherRefs: (skipsClonedTags = false) => refs().otherRefs({ skipsClonedTags }),
    worktreeRefs: () => refs().worktreeRefs(),

    divergence({ oid, upstreamOid }) {
      const { ours, theirs } = history().walk([oid], [upstreamOid], { countsTheirs: true });
      return { ahead: ours.size, behind: theirs.size };
    },

    unreached(tips, excluded) {
      // Most tips are on an upstream or a default branch, so those come first. The other refs may be hundreds.
      const upstreams = branches().map(({ upstreamOid }) => upstreamOid);
      const defaultBranches = remoteHeads().map(({ oid }) => oid);
      const likely = new Set([...upstreams, ...defaultBranches]);
      const likelyExcluded = excluded.filter((oid) => likely.has(oid));
      const notFound = history().notFoundFrom(tips, likelyExcluded);
      if (notFound.length === 0) return [];

      const { ours } = history().walk(notFound, excluded);
      return notFound.filter((oid) => ours.has(oid));
    },

    authorships(oids, needsEmail = () => true) {
      const authorships = new Map<string, Authorship>();
      for (const givenOid of oids) {
        const found = history().lookUp(givenOid);
        if (!found) continue;
        const { oid, seconds } = found;
        // The commit graph has no emails, so one may cost reading the object.
        const rawEmail = needsEmail(found) ? (found.email ?? readCommit(store, oid)?.email) : undefined;
        const email = rawEmail && Buffer.from(rawEmail, 'latin1').toString();
        authorships.set(givenOid, { oid, seconds, email });
      }
      return authorships;
    },

    squashedInto(base, tips) {
      const answers = new SquashDetector(store, history(), base).check(tips);
      const isUndecided = tips.some((tip) => answers.get(tip) === undefined);
      if (isUndecided && !isGitMissing) throw new NeedsGit('patches must be compared');
      return tips.filter((tip) => answers.get(tip));
    },

    onMainLine: (base, tips) => onMainLine(history(), base, tips),
  };
}
