import type { Refs } from '../disk/refs.js';
import type { Repository } from '../repository.js';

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

export interface Status extends Changes, Branches {
  dirty: boolean;
  stashes: number;
  operation: Operation | null;
  /** Deleting this clone would lose work. */
  unsaved: boolean;
  head: Commit | null;
}

/** Answers each part of a status in full: git does, or isomorphic-git where git is missing. */
export interface StatusSource {
  changes: (repository: Repository) => Promise<Changes>;
  branches: (repository: Repository) => Promise<Branches>;
  head: (repository: Repository) => Promise<Commit | null>;
  stashes: (repository: Repository) => Promise<number>;
  operation: (repository: Repository) => Promise<Operation | null>;

  refs: (repository: Repository) => Promise<Refs>;
}

export const NO_CHANGES: Changes = { staged: 0, unstaged: 0, untracked: 0, conflicted: 0 };

export function isDirty({ staged, unstaged, untracked, conflicted }: Changes): boolean {
  return staged + unstaged + untracked + conflicted > 0;
}

export function commitDate(seconds: number): string {
  return new Date(Math.min(seconds || 0, 8e12) * 1000).toISOString().replace('.000Z', 'Z');
}
