import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isFolder, readText } from '../files/read.js';
import { Pool } from '../iter/pool.js';
import { Semaphore } from '../iter/semaphore.js';
import {
  type Command,
  CUT_OFF,
  type Environment,
  type ProcessResult,
  type Running,
  TIMED_OUT,
} from './command.js';
import { type StdioMode, startDirect } from './direct.js';
import { endTree } from './end-tree.js';
import { Launcher, NoLauncher } from './launcher.js';
import { quote } from './quote.js';
import { killing, Reaper } from './reaper.js';
import { hasTerminal } from './terminal.js';
import { which } from './which.js';

const DESCRIPTORS_A_CHILD = 6;
const DESCRIPTORS_KEPT_FREE = 36;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** How many children fit under the limit on open files. */
function childLimit(): number {
  const limit = /^Max open files +(\d+)/m.exec(readText('/proc/self/limits') ?? '')?.[1] ?? 256;
  return Math.max(1, Math.floor((Number(limit) - DESCRIPTORS_KEPT_FREE) / DESCRIPTORS_A_CHILD));
}

/** Starts all child processes of a run, and ends each with its descendants when told to. */
export class Processes {
  /** Tidies up at `close`, and also where we never get that far. */
  readonly reaper: Reaper;
  readonly #env: Environment;
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort = (): void => void this.close();
  readonly #children = new Semaphore(childLimit());
  readonly #launchers = { none: this.#launcherPool(false), terminal: this.#launcherPool(true) };
  readonly #running = new Set<() => Promise<void>>();
  #pipeFolder: string | undefined;
  #launchersMade = 0;
  #canLaunch = process.platform !== 'win32';
  #terminalModes: Promise<string | undefined> | undefined;
  #closing: Promise<void> | undefined;

  /** `signal` closes it. */
  constructor(env: Environment, signal?: AbortSignal) {
    this.#env = env;
    this.#signal = signal;
    this.reaper = new Reaper(env);
    signal?.addEventListener('abort', this.#onAbort);
  }

  /** Runs a command with no input and no terminal, and keeps its output. */
  capture(command: Command): Promise<ProcessResult> {
    return this.#children.use(() => this.#run(command, { input: 'none', output: 'capture' }));
  }

  /** Runs a command that may prompt. If we have to end it, the terminal gets its modes back. */
  async attach(command: Command, wiring: StdioMode): Promise<ProcessResult> {
    this.#terminalModes ??= this.#stty('-g');
    const modes = await this.#terminalModes;
    return this.#run(command, wiring, async () => modes && this.#stty(modes));
  }

  /** Whether a program has switched the terminal's echo off. */
  async isReadingSecret(): Promise<boolean> {
    return /\s-echo\s/.test((await this.#stty('-a').catch(() => '')) ?? '');
  }

  /** Makes a folder in `parent` that only this user can enter, and that goes when the run ends. */
  privateFolder(parent: string): string {
    if (this.#closing) throw new Error('the run has ended');
    const folder = mkdtempSync(join(resolve(parent), 'ggman-'));
    this.reaper.add(`[ ! -e ${quote(folder)} ] || rm -rf ${quote(folder)}`);
    return folder;
  }

  /** Ends all that runs, and starts nothing more. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      this.#signal?.removeEventListener('abort', this.#onAbort);
      await Promise.all([...this.#running].map((end) => end()));
      await Promise.all(Object.values(this.#launchers).map((pool) => pool.close()));
      await this.reaper.close();
    })();
    return this.#closing;
  }

  #assertWanted({ signal }: Command): void {
    signal?.throwIfAborted();
    this.#signal?.throwIfAborted();
    if (this.#closing) throw new Error('the run has ended');
  }

  #nextPipePrefix(): string {
    try {
      if (!this.#pipeFolder || !isFolder(this.#pipeFolder)) this.#pipeFolder = this.privateFolder(tmpdir());
    } catch {
      throw new NoLauncher();
    }
    return join(this.#pipeFolder, String(this.#launchersMade++));
  }

  #launcherPool(hasTerminal: boolean): Pool<Launcher> {
    return new Pool({
      limit: 0,
      make: () => Launcher.start(this.#env, this.#nextPipePrefix(), hasTerminal, this.reaper),
      discard: (launcher) => launcher.close(),
      isReusable: (launcher) => launcher.isReusable && launcher.hasPipes,
    });
  }

  async #run(
    command: Command,
    wiring: StdioMode,
    afterEnding?: () => Promise<unknown>,
  ): Promise<ProcessResult> {
    this.#assertWanted(command);
    // `exec` and `env` would misread these names.
    const fitsLauncher = this.#canLaunch && wiring.output === 'capture' && !/^-|=/.test(command.program);
    try {
      if (fitsLauncher && wiring.input !== 'inherit') {
        return await this.#launchers[wiring.input].use(async (launcher) => {
          this.#assertWanted(command);
          // A time-out ends the launcher's whole session, which must hold no earlier command's daemon.
          if (command.timeoutMs || command.leavesDaemon) launcher.isReusable = false;
          return this.#supervise(command, launcher.run(command), afterEnding);
        });
      }
    } catch (error) {
      if (!(error instanceof NoLauncher)) throw error;
      this.#canLaunch = false;
    }
    const running = await startDirect(command, this.#env, wiring);
    const unreap = running.pid === undefined ? undefined : this.reaper.add(killing(running.pid));
    return this.#supervise(command, running, afterEnding).finally(unreap);
  }

  async #stty(argument: string): Promise<string | undefined> {
    const program = hasTerminal() ? which('stty', this.#env, '/') : undefined;
    if (!program) return undefined;
    const wiring = { input: 'terminal', output: 'capture' } as const;
    const { outcome } = await startDirect({ program, args: [argument], cwd: '/' }, this.#env, wiring);
    return (await outcome).stdout.trim();
  }

  async #supervise(
    command: Command,
    running: Running,
    afterEnding?: () => Promise<unknown>,
  ): Promise<ProcessResult> {
    const { timeoutMs, signal } = command;
    let ending: Promise<void> | undefined;
    let hasTimedOut = false;
    const end = (): Promise<void> => {
      ending ??= (async () => {
        running.abandon?.();
        if (running.pid !== undefined) await endTree(running.pid);
        await afterEnding?.();
      })();
      return ending;
    };
    const timeOut = (): void => {
      hasTimedOut = true;
      void end();
    };

    const timer = timeoutMs ? setTimeout(timeOut, Math.min(timeoutMs, LONGEST_TIMER_MS)) : undefined;
    signal?.addEventListener('abort', end);
    this.#running.add(end);
    if (this.#closing || signal?.aborted) void end();
    try {
      const outcome = await running.outcome;
      // A program may answer our signal with any code, and with half of its output.
      return ending ? { ...outcome, code: hasTimedOut ? TIMED_OUT : CUT_OFF } : outcome;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      await ending;
      this.#running.delete(end);
    }
  }
}
