// Running the user's program in one folder, in the way that suits it: through the network if it is a git command that
// talks to a remote, with our own streams if it may prompt, and otherwise unattended, with its output captured.
import type { Context } from '../../context/context.js';
import { expandPath } from '../../files/paths.js';
import { pathExists } from '../../files/read.js';
import { passwordGuard, unattendedEnvironment } from '../../git/unattended.js';
import { type Command, type Environment, NOT_EXECUTABLE, NOT_FOUND } from '../../process/command.js';
import type { StdioMode } from '../../process/direct.js';
import { commandLine } from '../../process/quote.js';
import { which } from '../../process/which.js';
import { type GitCall, parseGitCall } from '../../remote/user-command.js';
import type { ProgramResult, RemoteGit } from './remote-git.js';

export interface RunnerOptions {
  /** The program and its arguments. */
  words: readonly string[];
  jobs: number | undefined;
  timeoutSeconds: number | undefined;
  stdio: StdioMode | undefined;
  outputEncoding: Command['outputEncoding'];
}

/** Why a program cannot be started, with the exit code that a shell has for that. */
export interface StartFailure {
  code: number;
  message: string;
}

export class ProgramRunner {
  readonly #context: Context;
  readonly #options: RunnerOptions;
  readonly #program: string;
  readonly #isOnPath: boolean;
  readonly #gitCall: GitCall | undefined;
  #remoteGit: Promise<RemoteGit> | undefined;
  #unattendedEnv: Environment | undefined;

  constructor(context: Context, options: RunnerOptions) {
    this.#context = context;
    this.#options = options;
    this.#program = options.words[0] ?? '';
    this.#isOnPath = !this.#program.includes('/') && which(this.#program, context.env, '/') !== undefined;
    this.#gitCall = parseGitCall(options.words);
  }

  /** Undefined if the program can be started in this folder. */
  startFailureIn(cwd: string): StartFailure | undefined {
    const program = this.#program;
    const { env, home } = this.#context;
    if (this.#isOnPath || which(program, env, cwd)) return undefined;
    if (program.includes('/') && pathExists(expandPath(program, { cwd, home })))
      return { code: NOT_EXECUTABLE, message: `${program} is not executable; check its permissions` };
    const advice = /\s/.test(program)
      ? `leave out the quotes, or have a shell read it: ${commandLine(['sh', '-c', program])}`
      : 'check its name and PATH';
    return { code: NOT_FOUND, message: `no program "${program}" was found; ${advice}` };
  }

  async run(cwd: string, env: Environment, signal: AbortSignal): Promise<ProgramResult> {
    const { words, timeoutSeconds, stdio, outputEncoding } = this.#options;
    const timeoutMs = timeoutSeconds && Math.ceil(timeoutSeconds * 1000);
    const command: Command = {
      program: this.#program,
      args: words.slice(1),
      cwd,
      env,
      timeoutMs,
      signal,
      outputEncoding,
    };

    if (this.#gitCall) {
      this.#remoteGit ??= this.#loadRemoteGit(this.#gitCall);
      const remoteGit = await this.#remoteGit;
      const result = await remoteGit.run(command, signal);
      if (result) return result;
    }
    const processes = await this.#context.processes;
    if (stdio) return processes.attach(command, stdio);
    if (!this.#unattendedEnv) {
      const unattended = unattendedEnvironment(this.#context.env);
      this.#unattendedEnv = {
        ...unattended,
        ...passwordGuard(processes, { ...this.#context.env, ...unattended }),
      };
    }
    return processes.capture({ ...command, env: { ...this.#unattendedEnv, ...env } });
  }

  /** Most programs need none of the network's code. */
  async #loadRemoteGit(call: GitCall): Promise<RemoteGit> {
    const { RemoteGit } = await import('./remote-git.js');
    const { stdio, jobs, timeoutSeconds } = this.#options;
    return new RemoteGit(this.#context, { call, stdio, jobs, timeoutSeconds });
  }
}
