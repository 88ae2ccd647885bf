import type { Layout } from '../../git/disk/layout.js';
import type { Repository } from '../../git/repository.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { Provenance } from '../../git/status/provenance.js';
import type { StatusReader } from '../../git/status/reader.js';
import type { LossKind } from '../../git/status/types.js';
import type { RemoteCommits } from '../remotes/remote-commits.js';
import type { Finding } from './finding.js';

/** What a deep check has beyond the disk. */
export interface Depth {
  holdingsOf: (reader: StatusReader) => Promise<RemoteCommits>;
  /** The checks that only a deep status makes. */
  checks: readonly Check[];
}

/** A repository under the question "what would deleting its folder lose?". */
export interface CheckTarget {
  reader: StatusReader;
  repository: Repository;
  /** False for a linked worktree, which does not answer for the branches and stashes of its clone. */
  ownsRefs: boolean;
  /** The repository whose submodule or worktree this is, or that it lies in. */
  outer: Repository | undefined;
  /** The outermost one, which was asked about. */
  top: Repository;
  provenance: Provenance;
  /** Undefined for a quick check. */
  holdings: () => Promise<RemoteCommits> | undefined;
  merged: () => Promise<LocalBranch[]>;
  /** The losses of a submodule, a worktree or a repository inside, each said to be `where`. */
  lossesIn: (layout: Layout, kind: LossKind, where: string) => Promise<Finding[]>;
}

export type Check = (subject: CheckTarget) => Promise<Finding[]>;
