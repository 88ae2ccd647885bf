// The entry point of the in-process status. Starting git is most of what a status costs, so the common
// cases are settled from the files: by proof, or not at all.

import { pathExists, readText } from '../../files/read.js';
import { compareBytes } from '../../iter/byte-order.js';
import { once } from '../../iter/once.js';
import type { Config } from '../disk/config.js';
import { NeedsGit } from '../disk/needs-git.js';
import { RefFiles, type Refs } from '../disk/refs.js';
import { HEADS, REMOTES } from '../ref-names.js';
import { configuredUpstream } from '../refspec.js';
import { remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import type { Authorship, Facts, LocalBranch, WorkTreeChanges } from '../status/facts.js';
import { commitDate, isDirty, NO_CHANGES } from '../status/types.js';
import { readCommit, readSubject } from './commit.js';
import { History } from './history.js';
import { GITLINK, type Index, type IndexEntry, type IndexFile, readIndex } from './index-file.js';
import { ObjectStore } from './objects.js';
import { type Surroundings, storageConfig, workTreeSettings } from './settings.js';
import { onMainLine, SquashDetector } from './squash.js';
import { compareWithIndex } from './trees.js';
import { compareWorkTree } from './work-tree.js';

/** Beyond this many, starting git pays; see docs/performance.md. */
const MOST_FILES = 4000;

/** The parts of the reader, each made on first use. One that cannot be made throws `Unproved`. */
interface Reader {
  config: () => Config;
  refs: () => RefFiles;
  store: ObjectStore;
  history: () => History;
  indexFile: () => IndexFile;
}

export function openReader(
  repository: Repository,
  surroundings: Surroundings,
  isAlone: boolean,
  listed?: Refs,
): Reader {
  const { commonDir, gitDir } = repository;
  const config = once(() => storageConfig(repository, surroundings));
  const refs = once(() => {
    config();
    if (!repository.hasRefFiles) throw new NeedsGit('its refs are stored in another way');
    const files = new RefFiles(commonDir);
    if (files.hasAnyUnder('refs/replace')) throw new NeedsGit('it replaces objects');
    return files;
  });
  const store = new ObjectStore(repository);
  const history = once(() => {
    if (!listed || [...listed.keys()].some((name) => name.startsWith('refs/replace/'))) refs();
    const usesGraph = config().getBoolean('core.commitgraph') ?? true;
    return new History(store, commonDir, { isAlone, usesGraph });
  });
  const indexFile = once(() => config() && readIndex(gitDir, isAlone ? Infinity : MOST_FILES));
  return { config, refs, store, history, indexFile };
}

/**
 * Each fact is what git would say, or throws where git must say it. Each reads only what it needs.
 * `isAlone` is for a machine without git: it then has no limits, and settles more.
 * Refs that are not in files stay git's to tell; with them `listed`, the rest can still be proved.
 */
export function readInProcess(
  repository: Repository,
  surroundings: Surroundings,
  isAlone = false,
  listed?: Refs,
): Facts {
  const { branch, commit, workTree, commonDir } = repository;
  const { config, refs, store, history, indexFile } = openReader(repository, surroundings, isAlone, listed);
  const index = (): Index => indexFile().parsed();

  const branches = once(() =>
    [...refs().under('refs/heads')]
      .map(([ref, oid]): LocalBranch => {
        const name = ref.slice(HEADS.length);
        const upstream = configuredUpstream(config(), name);
        return { name, oid, upstream, upstreamOid: upstream && refs().get(upstream) };
      })
      .sort((a, b) => compareBytes(a.name, b.name)),
  );
  const head = once(() => {
    const oid =
      commit ??
      (listed
        ? listed.get(HEADS + branch)
        : (branches().find(({ name }) => name === branch)?.oid ?? refs().get(HEADS + branch)));
    return oid === undefined ? undefined : history().commit(oid);
  });
  const remoteHeads = once(() =>
    [...remotesOf(repository).keys()].flatMap((remote) => {
      const ref = refs().targetOf(`${REMOTES}${remote}/HEAD`);
      const oid = ref && refs().get(ref);
      return ref && oid ? { remote, ref, oid } : [];
    }),
  );

  function readChanges(untilFirst: boolean): WorkTreeChanges {
    if (config() && !workTree && !pathExists(`${repository.gitDir}/index`)) return NO_CHANGES;
    if (workTree && workTree !== repository.path) throw new NeedsGit('its work tree is elsewhere');
    const settings = workTreeSettings(repository, config(), surroundings);
    if (!indexFile().isWhole) throw new NeedsGit('it has many files');
    const { unusual } = index();
    const conflicted = new Set(unusual.filter((entry) => entry.isConflicted).map(({ path }) => path)).size;
    if ((conflicted > 0 && !isAlone) || unusual.some((entry) => entry.hasFlags)) {
      throw new NeedsGit('its index has conflicts, or sparse, assumed or intended files');
    }
    const { count: staged, mayHaveRenames } = compareWithIndex(store, head()?.tree, index());
    if (untilFirst && staged > 0) return { ...NO_CHANGES, staged };
    if (mayHaveRenames && !isAlone) throw new NeedsGit('it may have renamed files');
    if (!workTree) return { ...NO_CHANGES, staged: staged + conflicted };
    const { unstaged, untracked, unopened } = compareWorkTree(workTree, index(), settings, {
      untilFirst,
      contentDecides: isAlone,
    });
    return { staged, unstaged, untracked, conflicted, unopened };
  }
  let allChanges: WorkTreeChanges | undefined;

  return {
    changes(untilFirst) {
      const changes = allChanges ?? readChanges(untilFirst);
      if (!untilFirst || !isDirty(changes)) allChanges = changes;
      return changes;
    },
    hiddenEdits() {
      const isThere = ({ path }: IndexEntry): boolean =>
        path.includes('\uFFFD') || pathExists(`${workTree}/${path}`);
      if (workTree && index().unusual.some((entry) => entry.isOverlooked && isThere(entry)))
        throw new NeedsGit('git overlooks some of its files');
      return [];
    },
    gitlinks: () =>
      workTree
        ? index()
            .unusual.filter(({ mode }) => mode === GITLINK)
            .map(({ path, oid }) => ({ path, oid }))
        : [],
    head() {
      const { oid, seconds = 0 } = head() ?? {};
      return oid ? { oid, date: commitDate(seconds), subject: readSubject(store, oid) } : null;
    },
    stashes() {
      if (!refs().get('refs/stash')) return 0;
      return Math.max(1, (readText(`${commonDir}/logs/refs/stash`) ?? '').split('\n').length - 1);
    },
    branches,
    remoteHeads,
    trackingRefs: () => refs().under('refs/remotes'),
    otherRefs(skipsPackedTags) {
      const others = refs().packed(
        skipsPackedTags
          ? / refs\/(?!heads\/|remotes\/|stash\n|tags\/)/g
          : / refs\/(?!heads\/|remotes\/|stash\n)/g,
        true,
      );
      for (const [name, oid] of refs().looseUnder('refs', ['refs/heads', 'refs/remotes', 'refs/stash']))
        others.set(name, oid);
      return others;
    },
    worktreeRefs: () => refs() && new RefFiles(repository.gitDir).looseUnder('refs/worktree'),
    divergence({ oid, upstreamOid }) {
      const { ours, theirs } = history().walk([oid], [upstreamOid], true);
      return { ahead: ours.size, behind: theirs.size };
    },
    unreached(tips, held) {
      // Most are on an upstream or a default branch, and the other remote branches may be hundreds.
      const usual = new Set(
        listed
          ? []
          : [...branches().map(({ upstreamOid }) => upstreamOid), ...remoteHeads().map(({ oid }) => oid)],
      );
      const left = history().notFoundFrom(
        tips,
        held.filter((oid) => usual.has(oid)),
      );
      if (left.length === 0) return [];
      const { ours } = history().walk(left, held, false);
      return left.filter((oid) => ours.has(oid));
    },
    authorships(oids, needsEmail) {
      const authorships = new Map<string, Authorship>();
      for (const given of oids) {
        const found = history().lookUp(given);
        if (!found) continue;
        const { oid, seconds } = found;
        const email =
          needsEmail?.(found) === false ? undefined : (found.email ?? readCommit(store, oid)?.email);
        authorships.set(given, { oid, seconds, email: email && Buffer.from(email, 'latin1').toString() });
      }
      return authorships;
    },
    squashedInto(base, tips) {
      const answers = new SquashDetector(store, history(), base).check(tips);
      const isOpen = tips.some((tip) => answers.get(tip) === undefined);
      if (isOpen && !isAlone) throw new NeedsGit('patches must be compared');
      return tips.filter((tip) => answers.get(tip));
    },
    onMainLine: (base, tips) => onMainLine(history(), base, tips),
  };
}
