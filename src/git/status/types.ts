// The shape of a status, as it appears in a record. Scripts and programs read these fields, so their names stay.

/** Numbers of lines in `git status --porcelain`. */
export interface Changes {
  staged: number;
  unstaged: number;
  untracked: number;
  conflicted: number;
}

export interface Branches {
  /** The short name of the current branch's upstream. `ahead`, `behind` and `gone` are about that too. */
  upstream: string | null;
  ahead: number | null;
  behind: number | null;
  gone: boolean;
  /** Every local branch that has an upstream equals it. */
  synced: boolean;
  /** Local branches, and `HEAD` when detached, with commits that no remote-tracking ref has. */
  unpushed: string[];
}

export interface Commit {
  oid: string;
  /** When it was committed, in UTC: `2024-01-02T03:04:05Z`. */
  date: string;
  subject: string;
}

export type Operation = 'merge' | 'rebase' | 'cherry-pick' | 'revert' | 'bisect';

export type LossKind =
  | 'changes'
  | 'stash'
  | 'operation'
  | 'branch'
  | 'ref'
  | 'hidden'
  | 'submodule'
  | 'worktree'
  | 'nested'
  | 'large-files'
  | 'unknown';

/** Something that deleting the repository's folder would lose. */
export interface Loss {
  kind: LossKind;
  /** A description for people, whose wording may change. */
  detail: string;
}

export interface Status extends Changes, Branches {
  dirty: boolean;
  stashes: number;
  operation: Operation | null;
  /** Deleting this folder would lose work: `losses` is not empty. */
  unsaved: boolean;
  losses: Loss[];
  /** The local branches that were merged, squashed or rebased on a remote, and are gone from it. */
  merged: string[];
  /** The remote's default branch, as the clone last saw it. */
  defaultBranch: string | null;
  head: Commit | null;
  /** Only in a deep status: the paths that git ignores, and the user's own hooks. */
  ignored?: string[];
}

export const NO_CHANGES: Changes = { staged: 0, unstaged: 0, untracked: 0, conflicted: 0 };

export function isDirty({ staged, unstaged, untracked, conflicted }: Changes): boolean {
  return staged + unstaged + untracked + conflicted > 0;
}

/** A commit may have any time, but a `Date` ends soon after this. */
const LATEST_SECONDS = 8e12;

/** Formats a commit's time for `Commit.date`. */
export function commitDate(seconds: number): string {
  const date = new Date(Math.min(seconds || 0, LATEST_SECONDS) * 1000);
  return date.toISOString().replace('.000Z', 'Z');
}
