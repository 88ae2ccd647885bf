import type { Needs } from '../../context/context.js';
import { type Contact, fullConfig, type Transfers } from '../../context/transfers.js';
import type { Config } from '../../git/disk/config.js';
import type { Repository } from '../../git/repository.js';
import type { Probe } from '../../remote/probe/probe.js';

/** What the repositories of one run share. */
export interface Run {
  context: Needs<'git' | 'env' | 'open' | 'processes' | 'signal' | 'surroundings' | 'readers'>;
  transfers: Transfers;
  probe: Probe;
  signal: AbortSignal;
}

/** A repository, and the way to its remotes. */
export interface Visit extends Run {
  repository: Repository;
  /** All that git reads there. */
  config: Config;
  contact: Contact;
}

export async function visitOf(run: Run, repository: Repository): Promise<Visit> {
  const config = await fullConfig(run.context, repository);
  return { ...run, repository, config, contact: run.transfers.under(config, repository.path, run.signal) };
}
