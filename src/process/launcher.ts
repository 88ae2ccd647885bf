// Starting programs from a long-lived shell, which is much faster than starting them from Node.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../problem.js';
import { Capture, processResultOf, shellCode } from './capture.js';
import {
  type Command,
  CUT_OFF,
  type Environment,
  LATE_OUTPUT_MS,
  type ProcessResult,
  type Running,
} from './command.js';
import { Fifo } from './fifo.js';
import { fragileVariables, launcherLine, printInput, withoutShellNotice } from './launcher-line.js';
import { quote } from './quote.js';
import { killScript, type Reaper } from './reaper.js';
import { TERMINAL } from './terminal.js';

/** A command that is over sooner has its output read in one go, without the cost of streams. */
const FOLLOW_AFTER_MS = 40;
const LATE_OUTPUT_POLL_MS = 10;

/** What a launcher's commands have as their standard input. */
export type LauncherInput = 'none' | 'terminal';

/** Thrown where no launcher can be started, as without a temporary folder. */
export class NoLauncher extends Error {}

/**
 * A small long-lived `sh` that starts one command after another, because forking it costs a fraction of
 * forking Node. Unless it gets the terminal it has a session of its own, where nothing can prompt.
 * Commands go in on its standard input, exit codes come out, and output travels through two named pipes.
 */
export class Launcher {
  /** False once it has ended, or while something from its last command may still write to its pipes. */
  isReusable = true;
  readonly #env: Environment;
  readonly #fragile: string[];
  readonly #commandInput: string;
  #pipes: Fifo[] = [];
  #pid: number | undefined;
  #cancelKill: (() => void) | undefined;
  #input: { write: (text: string) => unknown; end: () => unknown } | undefined;
  #onExitCode: (code: number) => void = () => {};

  private constructor(env: Environment, input: LauncherInput) {
    this.#commandInput = input === 'terminal' ? TERMINAL : '/dev/null';
    this.#env = env;
    this.#fragile = fragileVariables(env);
  }

  /** The pipes get their names from `pathPrefix`. */
  static async start(
    env: Environment,
    pathPrefix: string,
    input: LauncherInput,
    reaper: Reaper,
  ): Promise<Launcher> {
    const launcher = new Launcher(env, input);
    // Loading execa would take as long as twenty git commands.
    const shell = spawn('/bin/sh', [], {
      cwd: '/',
      env,
      stdio: ['pipe', 'pipe', 'ignore'],
      detached: input === 'none',
    });
    shell.on('error', () => {});
    if (shell.pid === undefined) throw new NoLauncher();
    launcher.#pid = shell.pid;
    launcher.#cancelKill = reaper.add(killScript(shell.pid));
    launcher.#input = shell.stdin.on('error', () => {});
    shell.stdout.on('data', (line: Buffer) => launcher.#onExitCode(Number(line.toString())));
    shell.once('exit', (_exitCode, signal) => {
      launcher.isReusable = false;
      launcher.#cancelKill?.();
      // Its own exit code says nothing of a command that has not reported yet.
      launcher.#onExitCode(signal ? shellCode(null, signal) : CUT_OFF);
    });

    const paths = [`${pathPrefix}.out`, `${pathPrefix}.err`];
    // The trap lets it outlive a command that signals its whole process group, and report the true exit code.
    const code = await launcher.#runLine(`trap : TERM HUP; command -p mkfifo ${paths.map(quote).join(' ')}`);
    if (code !== 0) {
      launcher.close();
      throw new NoLauncher();
    }
    launcher.#pipes = paths.map((path) => new Fifo(path));
    return launcher;
  }

  run(command: Command): Running {
    const abandon = (): void => {
      this.isReusable = false;
      this.#input?.end();
    };
    return { pid: this.#pid, outcome: this.#outcomeOf(command), abandon };
  }

  get hasPipes(): boolean {
    return this.#pipes.every((pipe) => pipe.isInPlace);
  }

  close(): void {
    this.#cancelKill?.();
    this.#input?.end();
    for (const pipe of this.#pipes.splice(0)) {
      pipe.close();
      rmSync(pipe.path, { force: true });
    }
  }

  #runLine(script: string): Promise<number> {
    return new Promise((resolve) => {
      this.#onExitCode = resolve;
      this.#input?.write(`${script}; echo $?\n`);
    });
  }

  async #outcomeOf(command: Command): Promise<ProcessResult> {
    const [out, err] = this.#pipes as [Fifo, Fifo];
    const stdout = new Capture(command.maxBytes);
    const stderr = new Capture(command.maxBytes, command.onStderr);
    const follower = setTimeout(() => {
      out.follow(stdout);
      err.follow(stderr);
    }, FOLLOW_AFTER_MS);
    const script = launcherLine(command, this.#env, this.#fragile);
    const withInput =
      command.input === undefined
        ? `${script} <${this.#commandInput}`
        : `${printInput(command.input)} | ${script}`;
    const code = await this.#runLine(`${withInput} >${quote(out.path)} 2>${quote(err.path)}`);
    clearTimeout(follower);

    for (let waited = 0; ; waited += LATE_OUTPUT_POLL_MS) {
      const isStdoutClosed = out.drain(stdout);
      const isStderrClosed = err.drain(stderr);
      if (isStdoutClosed && isStderrClosed) break;
      // The command left a background process behind, whose output must not count as the next command's.
      this.isReusable = false;
      if (waited >= LATE_OUTPUT_MS) {
        // A hook may well start something that is meant to outlast git.
        if (command.program === 'git') for (const pipe of this.#pipes) pipe.handOver();
        break;
      }
      await sleep(LATE_OUTPUT_POLL_MS);
    }
    if (!this.hasPipes) {
      const cause = `something deleted ${dirname(out.path)} while it ran`;
      throw new Problem('failed', `the output of ${command.program} was lost: ${cause}; try again`);
    }
    const outcome = processResultOf(command, code, stdout, stderr);
    return { ...outcome, stderr: withoutShellNotice(command, code, outcome.stderr) };
  }
}
