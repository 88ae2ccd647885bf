import type { Refs } from '../git/disk/refs.js';
import type { Repository } from '../git/repository.js';
import type { TransferAttempt } from './transfer-attempt.js';

export interface CloneRequest {
  url: string;
  destination: string;
  /** The user's own arguments for `git clone`. */
  gitArgs: readonly string[];
  remote?: string;
  bare?: boolean;
  mirror?: boolean;
  /** Gets git's own words as they come. */
  onProgress?: (chunk: Uint8Array) => void;
}

export interface FetchRequest {
  remote: string;
  prune?: boolean;
  /** One commit, by its id. */
  commit?: string;
  /** Adds to the FETCH_HEAD of the fetch before. */
  append?: boolean;
}

/** Talks to remotes, each time on a line that the network has granted: git does, or isomorphic-git where git is missing. */
export interface Transport {
  clone: (request: CloneRequest, line: TransferAttempt) => Promise<void>;
  fetch: (repository: Repository, request: FetchRequest, line: TransferAttempt) => Promise<void>;
  /** Gives undefined where HEAD has not moved. */
  pull: (
    repository: Repository,
    request: { prune?: boolean },
    line: TransferAttempt,
  ) => Promise<Pulled | undefined>;
  /** The refs that a remote has now; a peeled tag is `name^{}`. `remote` is a name or a URL. */
  list: (repository: Repository, remote: string, line: TransferAttempt, pattern?: string) => Promise<Refs>;
  /** In a fresh clone, checks out a branch of a remote or, with none, detaches at a tag or commit. */
  switchTo: (repository: Repository, name: string, remote?: string) => Promise<void>;
}

export interface Pulled {
  /** Null for a branch that had no commit. */
  from: string | null;
  to: string;
  commits: number;
}
