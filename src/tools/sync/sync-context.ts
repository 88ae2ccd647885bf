// What the steps of a sync share while they work on one repository.
import type { Needs } from '../../context/context.js';
import { fullConfig, type RunTransfer, type Transfers } from '../../context/transfers.js';
import { mainLayout } from '../../git/checkout/branch-worktrees.js';
import { Config } from '../../git/disk/config.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import type { Semaphore } from '../../iter/semaphore.js';
import type { Probe } from '../../remote/probe/probe.js';

/** What all the repositories of one run share. */
export interface SyncRun {
  context: Needs<
    'git' | 'env' | 'open' | 'processes' | 'signal' | 'surroundings' | 'readers' | 'network' | 'report'
  >;
  transfers: Transfers;
  probe: Probe;
  /** Limits how many branches move at a time. */
  moves: Semaphore;
  signal: AbortSignal;
}

export interface RepoSyncContext extends SyncRun {
  repository: Repository;
  /** All the config that git reads in this repository, the user's too. */
  config: Config;
  runTransfer: RunTransfer;
}

/**
 * `git clone --bare` copies the remote's branches to refs/heads, but sets no refspec, so no fetch would ever update
 * them. Sync adds the refspec that such a clone was made with, in memory only.
 */
async function withBareRefspecs(
  { context }: SyncRun,
  repository: Repository,
  config: Config,
): Promise<Config> {
  const remotes = [...remotesOf(repository).keys()].filter((remote) => {
    const isForPushing = config.mayHave(`remote.${remote}.mirror`) || config.mayHave(`remote.${remote}.push`);
    return !isForPushing && !config.mayHave(`remote.${remote}.fetch`);
  });
  if (remotes.length === 0) return config;
  const main = await context.open(mainLayout(repository));
  if (main.kind !== 'bare') return config;
  const value = 'refs/heads/*:refs/heads/*';
  const refspecs = remotes.map((remote) => ({ key: `remote.${remote}.fetch`, value, file: '' }));
  return Config.layered([config, new Config(refspecs)]);
}

export async function createRepoContext(run: SyncRun, repository: Repository): Promise<RepoSyncContext> {
  const config = await withBareRefspecs(run, repository, await fullConfig(run.context, repository));
  const runTransfer = run.transfers.forConfig(config, repository.path, run.signal);
  return { ...run, repository, config, runTransfer };
}

/** Reads HEAD and the repository's own config again. */
export async function reopen(repo: RepoSyncContext): Promise<RepoSyncContext> {
  return { ...repo, repository: await repo.context.open(repo.repository) };
}
