// What the steps of one repair share, and what they have done so far.

import type { Refs } from '../../../git/disk/refs.js';
import type { RemoteBranch } from '../staging/fetch.js';
import type { Job } from '../staging/job.js';
import type { StagedGit, Stash } from '../staging/staged-git.js';
import type { StagedRepository } from '../staging/staged-repository.js';
import type { Damage } from './damage.js';

export interface Repair {
  job: Job;
  repository: StagedRepository;
  git: StagedGit;
  damage: Damage;
  /** The new id of each broken commit and tag. */
  rebuilt: ReadonlyMap<string, string>;
  /** The remotes' branches as they are today. */
  currentBranches: Refs;
  /** The branch that takes the place of the lost history. Undefined if no remote has one. */
  newBase: RemoteBranch | undefined;

  /** The names of all refs, with those that the repair has made. */
  refNames: Set<string>;
  /** What has become of each ref that could not stay as it was, by its name. */
  refChanges: Map<string, RefChange>;
  /** The old ids of the rebuilt objects that a ref, a stash or a HEAD leads to again. */
  rescued: Set<string>;
  /** The edits that a given-up rebase or merge had put aside. */
  autostashes: Stash[];
  /** The git folders whose HEAD has moved. */
  movedHeads: string[];
  /** Each is a sentence about work of the user's that is not as it was, and where it is instead. */
  affectedWork: string[];
}

export interface RefChange {
  /** Today's version of it on the remote. Undefined if the ref is deleted. */
  movedTo?: string;
  /** The ref that has its rebuilt commits. */
  recoveredAs?: string;
}
