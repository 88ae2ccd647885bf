export interface BranchSync {
  /** The name that it has now. */
  name: string;
  result: 'forwarded' | 'renamed' | 'diverged' | 'blocked';
  /** Its commit before; null where it had none. */
  from: string | null;
  /** The commit that it moved to, or could not. */
  to: string;
  /** How many `to` has that `from` has not. */
  commits: number;
}

/** With what a view adds for people. */
export interface BranchResult extends BranchSync {
  /** What happened, or the reason and the way out. */
  remark?: string;
  /** Present where git failed. */
  error?: unknown;
}
