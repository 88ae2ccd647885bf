// One running git command with all that it starts, as the code that serves its logins sees it.
import type { Config } from '../git/disk/config.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Environment } from '../process/command.js';
import type { Credential } from './credential-format.js';
import type { TransferProblem } from './failure.js';

export interface CommandSettings {
  cwd: string;
  /** The command's own changes to the run's environment. */
  env: Environment | undefined;
  /** All that git reads in `cwd`. */
  config: Config;
  signal: AbortSignal;
  /** The user's `--timeout`. */
  timeoutSeconds: number | undefined;
  transfersPerHost: number;
  /** False where the user would be asked a question that the shell loop does not ask. */
  mayPrompt: boolean;
  /** True if the command holds the terminal lock for as long as it runs. */
  ownsTerminal: boolean;
}

/** A credential, and where it has come from. */
export interface CredentialAnswer {
  credential: Credential;
  /** True if the user typed it at git's own prompt. */
  isTyped: boolean;
  /** If git's `store` is the only helper: the version of its files at the time when it was asked. */
  storeVersion: string | undefined;
}

/** A credential that we have handed to git, and what has become of it. */
export interface IssuedCredential extends CredentialAnswer {
  /** What git asked for. */
  request: Credential;
  /** True once the server has accepted it, from this command or from an earlier one. */
  isAccepted: boolean;
  isRefused: boolean;
}

export class RunningCommand {
  readonly settings: CommandSettings;
  readonly credentials: IssuedCredential[] = [];
  openSshSessions = 0;
  finishedSshSessions = 0;
  /** True once an ssh login was made for this command. The user may have been prompted for it. */
  madeSshLogin = false;
  /** What went wrong with a login or an ssh session. Git's exit code and messages do not tell. */
  problem: TransferProblem | undefined;
  /** Parallel submodule fetches make several requests for credentials at once. They are served in turn. */
  readonly credentialRequests: Semaphore = new Semaphore(1);
  readonly #ownTerminal = new Semaphore(1);
  #waitCount = 0;
  #trialLock: Semaphore | undefined;
  #hasEnded = false;

  constructor(settings: CommandSettings) {
    this.settings = settings;
  }

  /** True while the command waits for a person or for another command. Its time limit then stands still. */
  get isWaiting(): boolean {
    return this.#waitCount > 0;
  }

  async waitFor<T>(promise: Promise<T>): Promise<T> {
    this.#waitCount++;
    try {
      return await promise;
    } finally {
      this.#waitCount--;
    }
  }

  /**
   * Runs `work` under a lock that guards prompts, usually the terminal lock. A command that owns the terminal
   * must not wait for such a lock, because its holder may be waiting for the terminal.
   */
  withPromptLock<T>(lock: Semaphore, work: () => Promise<T>): Promise<T> {
    const usedLock = this.settings.ownsTerminal ? this.#ownTerminal : lock;
    return this.waitFor(usedLock.use(work));
  }

  /**
   * Takes a host's trial lock, which lets only one command at a time try a credential that the host has not
   * accepted yet. A command holds at most one such lock, so that two commands cannot wait for each other.
   */
  async startTrial(lock: Semaphore): Promise<void> {
    this.endTrial();
    if (this.settings.ownsTerminal) return;
    await this.waitFor(lock.lock());
    this.#trialLock = lock;
    if (this.#hasEnded) this.endTrial();
  }

  /** With `lock`, it releases only that lock. */
  endTrial(lock: Semaphore | undefined = this.#trialLock): void {
    if (lock !== this.#trialLock) return;
    this.#trialLock?.unlock();
    this.#trialLock = undefined;
  }

  end(): void {
    this.#hasEnded = true;
    this.endTrial();
  }
}
