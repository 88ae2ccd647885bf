// The deep answer: it asks git for everything, asks each remote, and looks into every folder.

import type { Needs } from '../context/context.js';
import { fullConfig, type RunTransfer, type TransferOptions, Transfers } from '../context/transfers.js';
import { realLocation } from '../files/paths.js';
import type { Config } from '../git/disk/config.js';
import { gitMissingProblem } from '../git/git.js';
import type { Repository } from '../git/repository.js';
import type { StatusReader } from '../git/status/reader.js';
import type { Status } from '../git/status/types.js';
import { getOrCreate } from '../iter/get-or-create.js';
import type { Check } from './checks/check-target.js';
import { type Finding, notReached } from './checks/finding.js';
import { ignoredPaths } from './checks/ignored.js';
import { largeFiles } from './checks/large-files.js';
import { nested } from './checks/nested.js';
import { pinned } from './checks/refs.js';
import { examine, type Inquiry } from './losses.js';
import { askRemotes } from './remotes/ask-remotes.js';
import { RemoteCommits } from './remotes/remote-commits.js';
import { ScratchStore } from './remotes/scratch-store.js';
import { type DeletionScope, whyNoSecondCopy } from './remotes/second-copy.js';

export interface DeepOptions extends TransferOptions {
  /** Ask no remote. */
  offline?: boolean;
  /** More folders that go along, so that a remote in them is no second copy. */
  deletedFolders?: readonly string[];
  /** The whole machine goes. */
  isMachine?: boolean;
}

/** Repositories at a time. Most of each one's time is a wait for its remotes. */
export const DEEP_JOBS = 24;

export interface Examined {
  status: Status;
  findings: Finding[];
}

/** Makes the function that examines one repository. The transfers of all its calls share their limits. */
export function deepExaminer(
  context: Needs<'home' | 'processes' | 'readers' | 'backend' | 'network' | 'git' | 'surroundings'>,
  options: DeepOptions,
): (repository: Repository, signal: AbortSignal, inquiry?: Pick<Inquiry, 'ownsRefs'>) => Promise<Examined> {
  const { offline, deletedFolders: doomed = [], isMachine, timeoutSeconds } = options;
  const transfers = new Transfers(context, options);

  return async (top, signal, inquiry) => {
    const { home, git } = context;
    if (!git.program) throw gitMissingProblem('checking for unsaved work');
    const doom: DeletionScope = { folders: [top.path, ...doomed], isMachine };
    const stores: ScratchStore[] = [];
    const ignored = new Set<string>();

    async function reach(
      repository: Repository,
    ): Promise<{ config: Config; runTransfer: RunTransfer | undefined }> {
      const config = await fullConfig(context, repository);
      return {
        config,
        runTransfer: offline ? undefined : transfers.forConfig(config, repository.path, signal),
      };
    }

    async function askHoldings(reader: StatusReader): Promise<RemoteCommits> {
      const { repository } = reader;
      const { config, runTransfer: contact } = await reach(repository);
      const whyNoCopy = (remote: string): string | undefined =>
        whyNoSecondCopy(remote, { repository, config, home }, doom);
      return new RemoteCommits(
        reader,
        await askRemotes(reader, { config, contact, whyNoCopy }),
        contact,
        async () => {
          const store = await ScratchStore.open(context, repository, config);
          stores.push(store);
          return store;
        },
      );
    }

    const checks: Check[] = [
      pinned,
      async (subject) =>
        subject.ownsRefs || subject.repository === top
          ? ((await subject.holdings())?.unreachable.map(notReached) ?? [])
          : [],
      async (subject) =>
        largeFiles(context, subject, {
          ...(await reach(subject.repository)),
          deletionScope: doom,
          timeoutSeconds,
        }),
      nested,
      async (subject) => {
        for (const each of await ignoredPaths(subject, home)) ignored.add(each);
        return [];
      },
    ];
    const byStore = new Map<string, Promise<RemoteCommits>>();
    const holdingsOf = (reader: StatusReader): Promise<RemoteCommits> =>
      getOrCreate(byStore, realLocation(reader.repository.commonDir), () => askHoldings(reader));
    try {
      const reader = (await context.readers).stateOf(top, true);
      const { status, findings } = await examine(reader, { ...inquiry, depth: { holdingsOf, checks } });
      const shown = [...ignored].map((path) =>
        path.startsWith(`${top.path}/`) ? path.slice(top.path.length + 1) : path,
      );
      return { status: { ...status, ignored: shown }, findings };
    } finally {
      for (const store of stores) store.dispose();
    }
  };
}
