// The entry point of the in-process status. Starting git is most of what a status costs, so the common
// cases are settled from the files: by proof, or not at all.
import { Unproved } from '../disk/unproved.js';
import type { Repository } from '../repository.js';
import { isSynced } from '../status/tracking.js';
import { type Branches, type Changes, type Commit, commitDate, NO_CHANGES } from '../status/types.js';
import { proveBranches } from './branches.js';
import { readCommit, readCommittedFiles, subjectOf } from './commit.js';
import { History } from './history.js';
import { type Index, readIndex } from './index-file.js';
import { ObjectStore } from './objects.js';
import { isOwnedByUser, Settings, type Surroundings } from './settings.js';
import { compareWithCommit, type Staged } from './staged.js';
import { workTreeDifferences } from './work-tree.js';

/** Beyond this many tracked files, git is faster; docs/performance.md has the measurement. */
const MOST_FILES = 1000;
/** The same for files that must be hashed, as all must in a fresh clone. */
const MOST_RACY_FILES = 400;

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

function unlessLarge(index: Index | undefined): Index | undefined {
  const racy = index?.entries.filter(({ mtimeSeconds }) => mtimeSeconds >= index.writtenSeconds);
  return racy && racy.length > MOST_RACY_FILES ? undefined : index;
}

function proveOrThrow(repository: Repository, surroundings: Surroundings): Proof {
  if (repository.kind === 'bare' || !isOwnedByUser(repository)) throw new Unproved('git may refuse it');
  const settings = new Settings(repository, surroundings);
  const history = new History(repository, settings);
  const index = unlessLarge(readIndex(repository.gitDir, MOST_FILES));
  const store = new ObjectStore(repository.commonDir);
  const { headOid } = history;
  const commit = headOid === undefined ? undefined : attempt(() => readCommit(store, headOid));

  function staged({ tree, entries }: Index): Staged {
    if (!commit || entries.some((entry) => entry.isConflicted))
      throw new Unproved('it has conflicts, or no commit');
    if (tree === commit.tree) return { count: 0, mayHaveRenames: false };
    return compareWithCommit(readCommittedFiles(store, commit.tree), entries);
  }

  function* differences(known: Index): Generator<'unstaged' | 'untracked', void> {
    for (const { type } of workTreeDifferences(repository.path, known, settings, { contentDecides: false })) {
      if (type === 'submodule') throw new Unproved('it has a submodule');
      yield type;
    }
  }

  function changes(known: Index): Changes | undefined {
    const { count, mayHaveRenames } = staged(known);
    if (mayHaveRenames) return undefined;
    const counts = { ...NO_CHANGES, staged: count };
    for (const type of differences(known)) counts[type]++;
    return counts;
  }

  return {
    isDirty: () => index && attempt(() => staged(index).count > 0 || !differences(index).next().done),
    changes: () => index && attempt(() => changes(index)),
    isSynced: () => commit && isSynced(history.branches),
    branches: () => attempt(() => proveBranches(history, store, repository.commonDir)),
    stashes: () => attempt(() => history.stashes()),
    head() {
      if (headOid === undefined) return null;
      return commit && { oid: headOid, date: commitDate(commit.seconds), subject: subjectOf(commit.message) };
    },
  };
}

export function prove(repository: Repository, surroundings: Surroundings): Proof | undefined {
  return attempt(() => proveOrThrow(repository, surroundings));
}
