// How a stage reaches remotes. It makes one `Transfers`, gets a `RunTransfer` for each repository, and does each
// transfer inside that. The run's network then decides when the transfer starts, and serves its logins.
import { statSync } from 'node:fs';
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
  /** Transfers at a time. Default: 16, and 8 a host. More than 8 also raises the limit for a host; 0 leaves only that. */
  jobs?: number;
  /** The limit on each repository's transfers; 0 is none. Default: a transfer fails after a minute of silence. */
  timeoutSeconds?: number;
}

/** Records are read this far ahead, so that a busy host does not keep the others waiting. */
export const LOOKAHEAD = 1024;
const DEFAULT_JOBS = 16;

/** The settings that decide where a transfer goes, and as whom. */
export const NETWORK_KEYS =
  /^(?:url|remote|branch|credential|http|ssh|alias|fetch)\.|^core\.(?:sshcommand|askpass|gitproxy)$|\.(?:gpgsign|ff)$/;

function belongsToAnotherUser({ path, gitDir }: Repository): boolean {
  const user = process.geteuid?.();
  return [path, gitDir].some((folder) => statSync(folder, { throwIfNoEntry: false })?.uid !== user);
}

/**
 * All the config that git reads in a repository. Git is asked where an `includeIf` may choose the ssh key. It is also
 * asked about another user's repository, whose ssh command we must not run unless `safe.directory` allows it.
 */
export async function fullConfig(
  { surroundings, git }: Needs<'git' | 'surroundings'>,
  repository: Repository,
): Promise<Config> {
  const config = Config.layered([surroundings.config, repository.config]);
  const needsGit = config.isUncertainAbout(NETWORK_KEYS) || belongsToAnotherUser(repository);
  return needsGit && git.program ? configFromGit(repository, git, 'all') : config;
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

/** Makes one transfer with a remote, given by name or URL, when its turn has come. `transfer` may be called again. */
export type RunTransfer = <T>(
  remote: string,
  transfer: (transport: Transport, attempt: TransferAttempt) => Promise<T>,
) => Promise<T>;

type TransfersContext = Needs<'git' | 'surroundings' | 'network' | 'backend'>;

/** The transfers of one stage. */
export class Transfers {
  readonly #context: TransfersContext;
  readonly #options: TransferOptions;
  readonly #slots: Semaphore;

  constructor(context: TransfersContext, options: TransferOptions) {
    this.#context = context;
    this.#options = options;
    this.#slots = new Semaphore(options.jobs ?? DEFAULT_JOBS);
  }

  /** All transfers through the returned function share one time limit. */
  async forRepository(repository: Repository, signal: AbortSignal): Promise<RunTransfer> {
    return this.forConfig(await fullConfig(this.#context, repository), repository.path, signal);
  }

  /** For a repository that is not there yet. */
  forConfig(config: Config, cwd: string, signal: AbortSignal): RunTransfer {
    const { jobs, timeoutSeconds } = this.#options;
    const timeBudget = new TimeBudget(timeoutSeconds);
    return async (remote, transfer) => {
      // Both load their code at first use, so they are asked for together.
      const [network, { transport }] = await Promise.all([this.#context.network, this.#context.backend]);
      const request = { urls: [fetchUrl(remote, config)], config, cwd, signal, timeBudget, jobs };
      return network.schedule(request, (attempt) => transfer(transport, attempt), this.#slots);
    };
  }
}
