/** Counts, as `git status --porcelain` lists them. */
export interface Changes {
  staged: number;
  unstaged: number;
  untracked: number;
  conflicted: number;
}

export interface Branches {
  /** Of the current branch, as are `ahead`, `behind` and `gone`. */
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

export interface Loss {
  kind: LossKind;
  /** For people. */
  detail: string;
}

export interface Status extends Changes, Branches {
  dirty: boolean;
  stashes: number;
  operation: Operation | null;
  /** Deleting this folder would lose work: `losses` is not empty. */
  unsaved: boolean;
  losses: Loss[];
  /** Local branches whose upstream is gone, and whose changes the remote's default branch has. */
  merged: string[];
  /** That of the remote, as last seen. */
  defaultBranch: string | null;
  head: Commit | null;
  /** Only in a deep status: the paths that git ignores, and the user's own hooks. */
  ignored?: string[];
}

export const NO_CHANGES: Changes = { staged: 0, unstaged: 0, untracked: 0, conflicted: 0 };

export function isDirty({ staged, unstaged, untracked, conflicted }: Changes): boolean {
  return staged + unstaged + untracked + conflicted > 0;
}

export function commitDate(seconds: number): string {
  return new Date(Math.min(seconds || 0, 8e12) * 1000).toISOString().replace('.000Z', 'Z');
}
