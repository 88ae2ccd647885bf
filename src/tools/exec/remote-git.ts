// A git command that talks to a remote goes through the run's network, like our own transfers. So it shares their
// logins and their limits for each host.
import type { Needs } from '../../context/context.js';
import { fullConfig } from '../../context/transfers.js';
import { Config } from '../../git/disk/config.js';
import type { Repository } from '../../git/repository.js';
import { withoutEditor } from '../../git/unattended.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { Semaphore } from '../../iter/semaphore.js';
import { type Command, type ProcessResult, TIMED_OUT } from '../../process/command.js';
import type { StdioMode } from '../../process/direct.js';
import { repositoryOf } from '../../record/repository-of.js';
import { TransferProblem } from '../../remote/failure.js';
import { maySign } from '../../remote/needs-terminal.js';
import { TimeBudget } from '../../remote/time-budget.js';
import type { TransferRequest, TransferResult } from '../../remote/transfer-attempt.js';
import {
  beginsWithFetch,
  type GitCall,
  type ResolvedCall,
  resolveAliases,
  urlsOfCall,
} from '../../remote/user-command.js';
import { assertNoConflicts } from '../../remote/with-git.js';

export interface ProgramResult extends ProcessResult {
  /** A failure that the exit code and the output do not tell. */
  error?: unknown;
}

export interface RemoteGitOptions {
  call: GitCall;
  stdio: StdioMode | undefined;
  jobs: number | undefined;
  timeoutSeconds: number | undefined;
}

type RemoteGitContext = Needs<'cwd' | 'env' | 'network' | 'git' | 'open' | 'surroundings'>;

/** What the call means in one repository. */
interface RemoteCall {
  repository: Repository;
  config: Config;
  call: ResolvedCall;
  urls: string[];
}

/** Git's own exit code for a remote that it cannot read. */
const GIT_FATAL = 128;
/** All that git prints when a web server turns away its very first request. */
const FIRST_REQUEST_FAILED = /^(?:remote: .*\n)*fatal: unable to access .*\n$/;

/** Whether the command has surely done nothing yet, so that running it again is the same as running it once. */
function canRepeat({ call, urls }: RemoteCall, failed: ProcessResult, { reason }: TransferProblem): boolean {
  // A pull prints nothing on standard output until it merges.
  if (beginsWithFetch(call)) return reason !== 'shared-connection-dropped' || failed.stdout === '';
  const isSinglePush = call.subcommand === 'push' && !call.isInShellAlias && urls.length === 1;
  return isSinglePush && reason === 'overloaded' && FIRST_REQUEST_FAILED.test(failed.stderr);
}

/** Runs one git command of the user's in many repositories. */
export class RemoteGit {
  readonly #context: RemoteGitContext;
  readonly #options: RemoteGitOptions;
  /** Worktrees of one repository write the same refs when they fetch or push, and so take turns. */
  readonly #locksByGitDir = new Map<string, Semaphore>();
  /** The exit code of the command that met a host's failure. The commands that are then not run get the same. */
  readonly #exitCodes = new WeakMap<TransferProblem, number>();

  constructor(context: RemoteGitContext, options: RemoteGitOptions) {
    this.#context = context;
    this.#options = options;
  }

  /** Undefined if the command talks to no remote in this repository, and is to be run like any other program. */
  async run(command: Command, signal: AbortSignal): Promise<ProgramResult | undefined> {
    const remoteCall = await this.#resolveIn(command.cwd);
    if (!remoteCall) return undefined;
    const lock = getOrCreate(this.#locksByGitDir, remoteCall.repository.commonDir, () => new Semaphore(1));
    return lock.use(() => this.#transfer(remoteCall, command, signal));
  }

  async #resolveIn(path: string): Promise<RemoteCall | undefined> {
    const { words, settings } = this.#options.call;
    try {
      const repository = await repositoryOf(this.#context, { path });
      const config = Config.layered([await fullConfig(this.#context, repository), settings]);
      const call = resolveAliases(words, config);
      const urls = urlsOfCall(call, config, repository.branch);
      return urls && { repository, config, call, urls };
    } catch {
      // Git will say what is wrong with the repository.
      return undefined;
    }
  }

  async #transfer(remoteCall: RemoteCall, given: Command, signal: AbortSignal): Promise<ProgramResult> {
    const { repository, config, call, urls } = remoteCall;
    const { git, env } = this.#context;
    const { stdio, jobs, timeoutSeconds } = this.#options;
    // The attempt keeps the time instead, and stops the clock while another command has the terminal.
    const command = {
      ...given,
      timeoutMs: undefined,
      env: { ...(stdio ? {} : withoutEditor(env)), ...given.env },
    };
    const needsTerminal = await maySign(git, repository, config, call);

    let lastResult: TransferResult | undefined;
    const request: TransferRequest = {
      urls,
      config,
      cwd: command.cwd,
      signal,
      timeBudget: new TimeBudget(timeoutSeconds),
      jobs,
      isUserCommand: true,
      canRepeat: (problem) => lastResult !== undefined && canRepeat(remoteCall, lastResult, problem),
    };
    try {
      const network = await this.#context.network;
      return await network.schedule(request, async (attempt) => {
        lastResult = await attempt.run(command, { stdio, needsTerminal });
        if (lastResult.problem) throw lastResult.problem;
        if (call.subcommand === 'pull') await assertNoConflicts(git, repository);
        return lastResult;
      });
    } catch (error) {
      if (signal.aborted) throw error;
      if (error instanceof TransferProblem) return this.#resultOfProblem(error, lastResult);
      if (!lastResult) throw error;
      return { ...lastResult, error };
    }
  }

  /** `result` is undefined if the command was not run, because its host had failed. */
  #resultOfProblem(problem: TransferProblem, result: ProcessResult | undefined): ProgramResult {
    const gitsCode = result?.code ?? this.#exitCodes.get(problem) ?? GIT_FATAL;
    const code = problem.reason === 'silent' ? TIMED_OUT : gitsCode;
    this.#exitCodes.set(problem, code);
    const output = result ?? { stdout: '', stderr: `${problem.message}\n`, truncated: false };
    // Any other failure is the command's own, and its exit code and output tell of it.
    return { ...output, code, error: problem.host ? problem : undefined };
  }
}
