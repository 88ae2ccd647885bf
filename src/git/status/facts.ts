// The questions that a status is made from. `../in-process/reader.ts` answers them from the files, and
// `from-git.ts` by running git. Both give the same answers, so `reader.ts` can mix them.
import type { Refs } from '../disk/refs.js';
import type { Changes, Commit } from './types.js';

export interface Divergence {
  ahead: number;
  behind: number;
}

export interface LocalBranch {
  /** Without `refs/heads/`. */
  name: string;
  oid: string;
  /** A full ref name. */
  upstream: string | undefined;
  /** Undefined if there is no upstream, or if it is gone. */
  upstreamOid: string | undefined;
}

/** The remote-tracking branch that a remote's HEAD points to. */
export interface RemoteHead {
  remote: string;
  ref: string;
  oid: string;
}

/** A submodule's entry in the index. */
export interface Gitlink {
  /** Relative to the work tree. */
  path: string;
  oid: string;
}

export interface WorkTreeChanges extends Changes {
  /** Checked-out submodules that were not looked into. Each that has changed is one more unstaged change. */
  submodulesToCheck?: Gitlink[];
}

export interface Dated {
  /** The committer's time. */
  seconds: number;
}

export interface Authorship extends Dated {
  /** The id of the commit itself, also where a tag led to it. */
  oid: string;
  /** The committer's. */
  email: string | undefined;
}

export interface Facts {
  /** The counts of `git status`. With `untilFirst`, counting may stop at the first change. */
  changes: (untilFirst: boolean) => WorkTreeChanges;
  /** The edited files that `git status` does not show, because of assume-unchanged or skip-worktree. */
  hiddenEdits: () => string[];
  gitlinks: () => Gitlink[];
  /** Null on a branch that has no commit yet. */
  head: () => Commit | null;
  stashes: () => number;
  /** Sorted by the bytes of their names. */
  branches: () => LocalBranch[];
  remoteHeads: () => RemoteHead[];
  /** All refs under `refs/remotes`. */
  trackingRefs: () => Refs;
  /**
   * Tags, notes and all other refs but the stash. An annotated tag has its own id or that of what it tags.
   * With `skipsClonedTags`, the tags that came with the clone may be left out; see `cloned-refs.ts`.
   */
  otherRefs: (skipsClonedTags?: boolean) => Refs;
  /** The refs under `refs/worktree`, which each worktree has to itself. */
  worktreeRefs: () => Refs;
  /** Only for the current branch. */
  divergence: (branch: LocalBranch & { upstreamOid: string }) => Divergence;
  /** Those of the commits `tips` that are not in the history of any commit or tag in `excluded`. */
  unreached: (tips: readonly string[], excluded: readonly string[]) => string[];
  /**
   * The commits that some ids lead to, by the id that was given. An id that leads to no commit is left out.
   * Where `needsEmail` returns false, the email may be undefined.
   */
  authorships: (oids: readonly string[], needsEmail?: (commit: Dated) => boolean) => Map<string, Authorship>;
  /** Of some tips that `base` does not contain, those that were squashed or rebased into it. */
  squashedInto: (base: string, tips: readonly string[]) => string[];
  /** Of some tips that `base` contains, those on its chain of first parents. The others came with a merge commit. */
  onMainLine: (base: string, tips: readonly string[]) => string[];
}

export type AsyncFacts = {
  [Name in keyof Facts]: (...args: Parameters<Facts[Name]>) => Promise<ReturnType<Facts[Name]>>;
};
