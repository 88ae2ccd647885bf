// This folder finds out what a repository's remotes have now, without changing the repository. It lists their refs
// (ask-remotes.ts) and leaves out the remotes that would be deleted too (second-copy.ts). Where the refs alone do not
// tell whether a remote has a commit, it fetches into a temporary repository (remote-commits.ts, scratch-store.ts).
// `RemoteAccess` is the way in.

import type { Needs } from '../../context/context.js';
import { fullConfig, type TransferOptions, Transfers } from '../../context/transfers.js';
import { realLocation } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import type { Refs } from '../../git/disk/refs.js';
import type { Repository } from '../../git/repository.js';
import type { StatusReader } from '../../git/status/reader.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { TransferProblem } from '../../remote/failure.js';
import { askRemotes, type Connection } from './ask-remotes.js';
import { RemoteCommits } from './remote-commits.js';
import { ScratchStore } from './scratch-store.js';
import type { DeletionScope } from './second-copy.js';

export type RemoteContext = Needs<'home' | 'processes' | 'backend' | 'network' | 'git' | 'surroundings'>;

export interface RemoteOptions extends TransferOptions {
  /** Ask no remote. */
  offline?: boolean;
}

/** The remotes of one repository, and of the repositories inside it. */
export interface RemoteInquiry {
  scope: DeletionScope;
  connect: (repository: Repository) => Promise<Connection>;
  remoteCommitsOf: (reader: StatusReader) => Promise<RemoteCommits>;
}

type Listing = Promise<Refs | TransferProblem | undefined>;

/** All transfers through one of these share the limits of one stage. */
export class RemoteAccess {
  readonly #context: RemoteContext;
  readonly #transfers: Transfers | undefined;
  /** Only for repositories with worktrees, each of which may be examined in its own turn. */
  readonly #sharedListings = new Map<string, Listing>();

  constructor(context: RemoteContext, options: RemoteOptions) {
    this.#context = context;
    this.#transfers = options.offline ? undefined : new Transfers(context, options);
  }

  /** Runs `use`, and then removes all that was fetched for it. */
  async inquire<T>(
    scope: DeletionScope,
    signal: AbortSignal,
    use: (inquiry: RemoteInquiry) => Promise<T>,
  ): Promise<T> {
    const context = this.#context;
    const stores: ScratchStore[] = [];
    const connections = new Map<string, Promise<Connection>>();
    const remoteCommits = new Map<string, Promise<RemoteCommits>>();

    const connect = (repository: Repository): Promise<Connection> =>
      getOrCreate(connections, repository.path, async () => {
        const config = await fullConfig(context, repository);
        return { config, runTransfer: this.#transfers?.forConfig(config, repository.path, signal) };
      });
    const listRefs = async (repository: Repository, address: string): Listing =>
      this.#listRefs(repository, address, await connect(repository));

    async function ask(reader: StatusReader): Promise<RemoteCommits> {
      const answers = await askRemotes(reader, { home: context.home, scope, connect, listRefs });
      const { config, runTransfer } = await connect(reader.repository);
      return new RemoteCommits(reader, answers, runTransfer, async () => {
        const store = await ScratchStore.open(context, reader.repository, config);
        stores.push(store);
        return store;
      });
    }
    const remoteCommitsOf = (reader: StatusReader): Promise<RemoteCommits> =>
      getOrCreate(remoteCommits, realLocation(reader.repository.commonDir), () => ask(reader));

    try {
      return await use({ scope, connect, remoteCommitsOf });
    } finally {
      for (const store of stores) store.dispose();
    }
  }

  #listRefs(repository: Repository, address: string, { runTransfer }: Connection): Listing {
    async function list(): Listing {
      try {
        return await runTransfer?.(address, (transport, attempt) =>
          transport.list(repository, address, attempt),
        );
      } catch (error) {
        if (error instanceof TransferProblem) return error;
        throw error;
      }
    }
    const { commonDir } = repository;
    if (!pathExists(`${commonDir}/worktrees`)) return list();
    return getOrCreate(this.#sharedListings, `${realLocation(commonDir)}\0${address}`, list);
  }
}
