// The entry point of the in-process status. Starting git is most of what a status costs, so the common
// cases are settled from the files: by proof, or not at all.
import { Unproved } from '../disk/unproved.js';
import type { Repository } from '../repository.js';
import { hasDiverged, isSynced, maybeUnpushed, remoteTips, summarise } from '../status/tracking.js';
import { type Branches, type Changes, type Commit, NO_CHANGES } from '../status/types.js';
import { readHistory } from './history.js';
import { readIndex } from './index-file.js';
import { readCommit } from './objects.js';
import { isOwnedByUser, Settings, type Surroundings } from './settings.js';
import { type Difference, workTreeDifferences } from './work-tree.js';

/** From about this many tracked files on, git is faster; docs/performance.md has the measurement. */
const MOST_FILES = 1000;

/** Each answer is what git would say, or undefined where git must say it. Each reads only what it needs. */
export interface Proof {
  isDirty: () => boolean | undefined;
  changes: () => Changes | undefined;
  isSynced: () => boolean | undefined;
  branches: () => Branches | undefined;
  stashes: () => number | undefined;
  head: () => Commit | null | undefined;
}

/** Whatever goes wrong while proving, git will meet it too, and knows better what it means. */
function attempt<T>(prove: () => T): T | undefined {
  try {
    return prove();
  } catch {
    return undefined;
  }
}

function proveOrThrow(repository: Repository, surroundings: Surroundings): Proof {
  if (repository.kind === 'bare' || !isOwnedByUser(repository)) throw new Unproved('git may refuse it');
  const settings = new Settings(repository, surroundings);
  const history = readHistory(repository, settings);
  const index = readIndex(repository.gitDir, MOST_FILES);
  const { headOid } = history;
  const commit = headOid === undefined ? null : attempt(() => readCommit(repository.commonDir, headOid));

  /** Each difference is certain, but they are all there is only where nothing is staged. */
  function* differences(): Generator<Exclude<Difference['type'], 'submodule'>, void> {
    if (!index || !commit) throw new Unproved('it is large, or its last commit was not read');
    for (const { type } of workTreeDifferences(repository.path, index, settings, { contentDecides: false })) {
      if (type === 'submodule') throw new Unproved('it has a submodule');
      yield type;
    }
  }

  const hasNothingStaged = index?.tree !== undefined && index.tree === commit?.tree;

  function changes(): Changes {
    const counts = { ...NO_CHANGES };
    for (const type of differences()) counts[type]++;
    return counts;
  }

  function branches(): Branches | undefined {
    const pushed = remoteTips(history.refs);
    const unpushed = maybeUnpushed(history.branches, history.detachedAt, pushed);
    const needsCommitGraph = hasDiverged(history.current) || (unpushed.length > 0 && pushed.size > 0);
    return needsCommitGraph ? undefined : summarise(history.branches, history.current, undefined, unpushed);
  }

  return {
    isDirty: () => (hasNothingStaged ? attempt(() => !differences().next().done) : undefined),
    changes: () => (hasNothingStaged ? attempt(changes) : undefined),
    isSynced: () => (commit === undefined ? undefined : isSynced(history.branches)),
    branches,
    stashes: () => history.stashes,
    head: () => commit && { oid: commit.oid, date: commit.date, subject: commit.subject },
  };
}

export function prove(repository: Repository, surroundings: Surroundings): Proof | undefined {
  return attempt(() => proveOrThrow(repository, surroundings));
}
