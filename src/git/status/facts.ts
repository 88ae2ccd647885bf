import type { Refs } from '../disk/refs.js';
import type { Changes, Commit } from './types.js';

export interface Divergence {
  ahead: number;
  behind: number;
}

export interface LocalBranch {
  name: string;
  oid: string;
  /** A full ref name. */
  upstream: string | undefined;
  /** Undefined where the upstream is gone. */
  upstreamOid: string | undefined;
}

/** The branch that a remote's HEAD names. */
export interface RemoteHead {
  remote: string;
  ref: string;
  oid: string;
}

export interface Gitlink {
  /** Relative to the work tree. */
  path: string;
  oid: string;
}

export interface WorkTreeChanges extends Changes {
  /** Checked-out submodules that were not looked into. Each that has changed is one more unstaged change. */
  unopened?: Gitlink[];
}

export interface Dated {
  seconds: number;
}

export interface Authorship extends Dated {
  /** Of the commit itself, where a tag led to it. */
  oid: string;
  email: string | undefined;
}

/** All that a status is made from. Each answer is git's, whether it comes from the proof or from git itself. */
export interface Facts {
  /** With `untilFirst`, the counts may stop at the first change. */
  changes: (untilFirst: boolean) => WorkTreeChanges;
  /** Edited files that assume-unchanged or skip-worktree keep out of those. */
  hiddenEdits: () => string[];
  gitlinks: () => Gitlink[];
  head: () => Commit | null;
  stashes: () => number;
  /** In byte order. */
  branches: () => LocalBranch[];
  remoteHeads: () => RemoteHead[];
  trackingRefs: () => Refs;
  /** Tags, notes and all else but the stash. An annotated tag has its own id or that of what it tags.
   * With `skipsPackedTags`, those may be left out. */
  otherRefs: (skipsPackedTags?: boolean) => Refs;
  /** Those under `refs/worktree`, which each worktree has to itself. */
  worktreeRefs: () => Refs;
  divergence: (branch: LocalBranch & { upstreamOid: string }) => Divergence;
  /** Those of the commits `tips` that none of the commits or tags in `held` leads to. */
  unreached: (tips: readonly string[], held: readonly string[]) => string[];
  /** By the id that was given. What is no commit, and no tag of one, is left out. An email that is not needed may be undefined. */
  authorships: (oids: readonly string[], needsEmail?: (commit: Dated) => boolean) => Map<string, Authorship>;
  /** Of some tips that `base` does not contain, those that were squashed or rebased into it. */
  squashedInto: (base: string, tips: readonly string[]) => string[];
  /** Of some tips that `base` contains, those on its chain of first parents. The others came with a merge commit. */
  onMainLine: (base: string, tips: readonly string[]) => string[];
}

export type AsyncFacts = {
  [Name in keyof Facts]: (...args: Parameters<Facts[Name]>) => Promise<ReturnType<Facts[Name]>>;
};
