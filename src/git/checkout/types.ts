// The types that the files of this folder share. move.ts describes the folder.
import type { Command, Environment } from '../../process/command.js';
import type { Layout } from '../disk/layout.js';
import type { Repository } from '../repository.js';
import type { FileChange } from './changed-files.js';
import type { ShellContext } from './uninterrupted.js';

export interface CheckoutContext extends ShellContext {
  open: (layout: Layout) => Promise<Repository>;
  report: { warn: (message: string) => void };
}

/** How a move reaches remotes, with the run's credentials and limits. context/checkout-network.ts provides this. */
export interface CheckoutNetwork {
  /** Runs a git command that talks to a remote, which is given by name or URL. A failure is thrown. */
  run: (repository: Repository, remote: string, command: Command) => Promise<unknown>;
  /** A filter such as Git LFS may talk to a remote during the move. `work` gets the variables that lead it to the credentials. */
  withCredentials: (repository: Repository, work: (env: Environment) => Promise<void>) => Promise<void>;
}

/** One git command that takes one worktree, or one submodule, to another commit. */
export interface Move {
  /** The worktree as it is before the move. */
  worktree: Repository;
  /** HEAD's commit; null on a branch that has no commit yet. */
  from: string | null;
  to: string;
  /** The branch that HEAD is on afterwards; null if it is detached. */
  branchAfter: string | null;
  command: Command;
  /** Present for a submodule: its path from the top of the outermost worktree. */
  submodulePath?: string;
  /** The command is the user's own, and may discard changes to any file. */
  needsCleanWorktree?: boolean;
}

/** A move, with the comparison of its two commits. */
export interface PlannedMove extends Move {
  /** The same as `from`, or the empty tree where that is null. */
  fromTree: string;
  changes: FileChange[];
}
