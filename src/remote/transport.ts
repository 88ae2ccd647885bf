// What a stage can have done with a remote. Git does it (`with-git.ts`), or isomorphic-git where git is missing.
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
  /** Gets git's standard error as it comes. */
  onProgress?: (chunk: Uint8Array) => void;
}

export interface FetchRequest {
  remote: string;
  prune?: boolean;
  /** A commit id or a refspec, to fetch instead of the remote's usual refs. */
  commit?: string;
  /** Adds to the FETCH_HEAD of the fetch before. */
  append?: boolean;
}

export interface Pulled {
  /** Null for a branch that had no commit. */
  from: string | null;
  to: string;
  commits: number;
}

/** Each method that talks to a remote takes the attempt that `Network.schedule` has granted. */
export interface Transport {
  clone: (request: CloneRequest, attempt: TransferAttempt) => Promise<void>;
  fetch: (repository: Repository, request: FetchRequest, attempt: TransferAttempt) => Promise<void>;
  /** Returns undefined if HEAD has not moved. */
  pull: (
    repository: Repository,
    request: { prune?: boolean },
    attempt: TransferAttempt,
  ) => Promise<Pulled | undefined>;
  /** The refs that a remote has now. A peeled tag is `name^{}`. `remote` is a name or a URL. */
  list: (repository: Repository, remote: string, attempt: TransferAttempt, pattern?: string) => Promise<Refs>;
  /** In a fresh clone, checks out a branch of a remote or, with no remote, detaches at a tag or commit. */
  switchTo: (repository: Repository, name: string, remote?: string) => Promise<void>;
}
