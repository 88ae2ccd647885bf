// What sync reports: the `sync` field of a record, and the further details that its view shows.
import type { Repository } from '../../git/repository.js';
import type { Redirect } from '../update/stage.js';

/** The `sync` field of a record. */
export interface SyncResult {
  /** `updated` if any ref has changed, even if a branch could not move. */
  result: 'updated' | 'unchanged' | 'skipped' | 'failed';
  /** The branches that moved, or could not. */
  branches: BranchSync[];
  /** The URL that a server redirected to. */
  movedTo?: string;
}

/** What became of one local branch. */
export interface BranchSync {
  /** Its name after the sync. */
  name: string;
  result: 'forwarded' | 'renamed' | 'diverged' | 'blocked';
  /** Its commit before the sync; null if it had none. */
  from: string | null;
  /** The commit that it moved to, or could not move to. */
  to: string;
  /** How many commits `to` has that `from` has not. */
  commits: number;
}

/** What a branch follows. */
export interface Upstream {
  /** For people: `origin/main`, or `pull/7/head of origin`. */
  label: string;
  /** The local ref that holds it. There is none for a pull request or a URL, nor in a mirror. */
  ref?: string;
  /** Its commit on the remote, where there is no `ref`. */
  oid?: string;
}

export interface BranchResult extends BranchSync {
  /** For people: what happened, or why it could not. */
  remark?: string;
  /** Present for a diverged branch. `ahead` counts the commits that only the branch has. */
  divergence?: { upstream: Upstream; ahead: number };
  /** Present where git failed. A branch that is blocked by the user's work has no error. */
  error?: unknown;
}

/** The branch of a fork that stands for the default branch of the original. */
export interface ForkBranch {
  name: string;
  /** The remote-tracking ref of the original's default branch. */
  upstreamRef: string;
}

/** What a view may tell beyond the record. */
export interface SyncDetails {
  repository: Repository;
  branches: BranchResult[];
  redirects: Redirect[];
  /** The branch that `--from upstream` would move, if this run had no `--from`. */
  forkBranch: ForkBranch | undefined;
}
