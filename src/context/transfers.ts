// How stages reach remotes.

import { Config } from '../git/disk/config.js';
import { configFromGit, type Repository } from '../git/repository.js';
import { fetchUrl } from '../git/url-rewrites.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Environment } from '../process/command.js';
import { TimeBudget } from '../remote/time-budget.js';
import type { TransferAttempt } from '../remote/transfer-attempt.js';
import type { Transport } from '../remote/transport.js';
import type { Needs } from './context.js';

export interface TransferOptions {
  /** At a time; 0 is no limit but that for each host. Default: 16. */
  jobs?: number;
  /** The limit on each repository's transfers; 0 is none. Default: a dead line fails in about a minute. */
  timeoutSeconds?: number;
}

/** Records are read this far ahead, so that a busy host does not keep the others waiting. */
export const LOOKAHEAD = 1024;
const DEFAULT_TRANSFERS = 16;

/** The settings that decide where a transfer goes, and as whom. */
export const NETWORK_KEYS =
  /^(?:url|remote|branch|credential|http|ssh|alias|fetch)\.|^core\.(?:sshcommand|askpass|gitproxy)$|\.(?:gpgsign|ff)$/;

/** All the config that git reads in a repository. An `includeIf` often chooses the ssh key, and is git's to judge. */
export async function fullConfig(
  { surroundings, git }: Needs<'git' | 'surroundings'>,
  repository: Repository,
): Promise<Config> {
  const config = Config.layered([surroundings.config, repository.config]);
  return git.program && config.isUncertainAbout(NETWORK_KEYS)
    ? configFromGit(repository, git, 'all')
    : config;
}

/**
 * For a git command that is no transfer, but may start one: a checkout runs Git LFS, and in a partial clone
 * it fetches. `work` adds `env` to that command's environment, last, and its logins are then those of the run.
 */
export async function withLogins<T>(
  context: Needs<'git' | 'surroundings' | 'network'>,
  repository: Repository,
  signal: AbortSignal,
  work: (env: Environment) => Promise<T>,
): Promise<T> {
  const config = await fullConfig(context, repository);
  const network = await context.network;
  return network.withLogins({ config, cwd: repository.path, signal }, work);
}

/** Makes one transfer with a remote, given by name or URL, when its turn has come. */
export type RunTransfer = <T>(
  remote: string,
  transfer: (transport: Transport, line: TransferAttempt) => Promise<T>,
) => Promise<T>;

/** The transfers of one stage. */
export class Transfers {
  readonly #context: Needs<'git' | 'surroundings' | 'network' | 'backend'>;
  readonly #slots: Semaphore;
  readonly #timeoutSeconds: number | undefined;

  constructor(context: Needs<'git' | 'surroundings' | 'network' | 'backend'>, options: TransferOptions) {
    this.#context = context;
    this.#slots = new Semaphore(options.jobs ?? DEFAULT_TRANSFERS);
    this.#timeoutSeconds = options.timeoutSeconds;
  }

  /** All transfers through one contact share one time limit. */
  async forRepository(repository: Repository, signal: AbortSignal): Promise<RunTransfer> {
    return this.forConfig(await fullConfig(this.#context, repository), repository.path, signal);
  }

  /** For a repository that is not there yet. */
  forConfig(config: Config, cwd: string, signal: AbortSignal): RunTransfer {
    const passage = { config, cwd, signal, patience: new TimeBudget(this.#timeoutSeconds) };
    return async (remote, transfer) => {
      const [network, { transport }] = await Promise.all([this.#context.network, this.#context.backend]);
      const claim = { ...passage, urls: [fetchUrl(remote, config)] };
      return network.schedule(claim, (line) => transfer(transport, line), this.#slots);
    };
  }
}
