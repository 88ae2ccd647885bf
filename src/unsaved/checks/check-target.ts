// This folder holds the checks that ../losses.ts lists. A check is a function from a repository, wrapped in a
// `CheckTarget`, to the losses of one kind that it finds there. Each loss comes with a suggested fix. No check writes
// anything in the repository.

import type { Layout } from '../../git/disk/layout.js';
import type { Repository } from '../../git/repository.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { Provenance } from '../../git/status/provenance.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { LossKind } from '../../git/status/types.js';
import type { StoresContext } from '../large-files/stores.js';
import type { RemoteBranches } from '../merged/remote-branches.js';
import type { RemoteInquiry } from '../remotes/remote-access.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import type { Finding } from './finding.js';

/** What a deep examination has beyond the disk. */
export interface DeepInquiry extends RemoteInquiry {
  context: StoresContext;
  timeoutSeconds: number | undefined;
  /** Runs after the checks of each repository, also of those inside the one that was asked about. */
  onChecked: (target: CheckTarget) => Promise<void>;
}

export interface CheckTarget {
  reader: StatusReader;
  repository: Repository;
  /**
   * True if the checks are to report the branches, stashes and worktrees that all worktrees share. False for a linked
   * worktree, which leaves those to its repository.
   */
  ownsRefs: boolean;
  /** The repository whose submodule or worktree this is, or in whose folder it lies. */
  outer: Repository | undefined;
  /** The repository that the user asked about. */
  top: Repository;
  /** Undefined in a quick examination. */
  deep: DeepInquiry | undefined;
  /** Tells which commits were made in this clone, and which were fetched. */
  provenance: Provenance;
  /** Asks the remotes, on the first call. Gives undefined in a quick examination. */
  remoteCommits: () => Promise<RemoteCommits | undefined>;
  remoteBranches: () => Promise<RemoteBranches>;
  mergedBranches: () => Promise<LocalBranch[]>;
  /** Runs all checks on a submodule, a worktree or a nested repository. Each finding then says "in `where`". */
  findingsIn: (layout: Layout, kind: LossKind, where: string) => Promise<Finding[]>;
}

export type Check = (target: CheckTarget) => Promise<Finding[]>;
