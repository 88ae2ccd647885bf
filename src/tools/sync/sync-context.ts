import type { Needs } from '../../context/context.js';
import { fullConfig, type RunTransfer, type Transfers } from '../../context/transfers.js';
import type { Config } from '../../git/disk/config.js';
import type { Repository } from '../../git/repository.js';
import type { Probe } from '../../remote/probe/probe.js';

/** What the repositories of one run share. */
export interface SyncRun {
  context: Needs<'git' | 'env' | 'open' | 'processes' | 'signal' | 'surroundings' | 'readers'>;
  transfers: Transfers;
  probe: Probe;
  signal: AbortSignal;
}

/** A repository, and the way to its remotes. */
export interface RepoSyncContext extends SyncRun {
  repository: Repository;
  /** All that git reads there. */
  config: Config;
  contact: RunTransfer;
}

export async function visitOf(run: SyncRun, repository: Repository): Promise<RepoSyncContext> {
  const config = await fullConfig(run.context, repository);
  return {
    ...run,
    repository,
    config,
    contact: run.transfers.forConfig(config, repository.path, run.signal),
  };
}
