// This folder starts programs, captures their output, and makes sure that none outlives the run.
//
// Forking Node is slow, so a program whose output is captured is started by a `Launcher`: a small `sh` that stays
// around for the next one. A program that gets our own streams is started directly, with execa. A program that is
// cut off is ended with all its descendants. The `Reaper` ends whatever is left if we ourselves are killed.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isFolder, pathExists, readText } from '../files/read.js';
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
import { Launcher, type LauncherInput, NoLauncher } from './launcher.js';
import { onAbort } from './on-abort.js';
import { quote } from './quote.js';
import { killScript, Reaper } from './reaper.js';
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
  readonly #launchers = { none: this.#launcherPool('none'), terminal: this.#launcherPool('terminal') };
  /** For each running command, the function that ends it. */
  readonly #running = new Set<() => Promise<void>>();
  #folder: string | undefined;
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
  async attach(command: Command, stdio: StdioMode): Promise<ProcessResult> {
    this.#terminalModes ??= this.#stty('-g');
    const modes = await this.#terminalModes;
    return this.#run(command, stdio, async () => modes && this.#stty(modes));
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

  /** Writes a script that other programs can run until the run ends. Returns its path, or undefined if that fails. */
  temporaryScript(name: string, text: string): string | undefined {
    try {
      const path = join(this.#ownFolder(), name);
      if (!pathExists(path)) writeFileSync(path, text, { mode: 0o700 });
      return path;
    } catch {
      return undefined;
    }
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

  /** The folder for the launchers' pipes and for scripts. It is made anew if something has deleted it. */
  #ownFolder(): string {
    if (!this.#folder || !isFolder(this.#folder)) this.#folder = this.privateFolder(tmpdir());
    return this.#folder;
  }

  #nextPipePrefix(): string {
    this.#launchersMade++;
    try {
      return join(this.#ownFolder(), String(this.#launchersMade));
    } catch {
      throw new NoLauncher();
    }
  }

  #launcherPool(input: LauncherInput): Pool<Launcher> {
    return new Pool({
      limit: 0,
      make: () => Launcher.start(this.#env, this.#nextPipePrefix(), input, this.reaper),
      discard: (launcher) => launcher.close(),
      isReusable: (launcher) => launcher.isReusable && launcher.hasPipes,
    });
  }

  async #run(
    command: Command,
    stdio: StdioMode,
    afterEnding?: () => Promise<unknown>,
  ): Promise<ProcessResult> {
    this.#assertWanted(command);
    // `exec` and `env` would misread the name of a program that starts with a dash or has an equals sign.
    const fitsLauncher = this.#canLaunch && stdio.output === 'capture' && !/^-|=/.test(command.program);
    try {
      if (fitsLauncher && stdio.input !== 'inherit') {
        return await this.#launchers[stdio.input].use(async (launcher) => {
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
    const running = await startDirect(command, this.#env, stdio);
    const cancelKill = running.pid === undefined ? undefined : this.reaper.add(killScript(running.pid));
    return this.#supervise(command, running, afterEnding).finally(cancelKill);
  }

  async #stty(argument: string): Promise<string | undefined> {
    const program = hasTerminal() ? which('stty', this.#env, '/') : undefined;
    if (!program) return undefined;
    const stdio = { input: 'terminal', output: 'capture' } as const;
    const { outcome } = await startDirect({ program, args: [argument], cwd: '/' }, this.#env, stdio);
    return (await outcome).stdout.trim();
  }

  /** Waits for a command, and ends it on its signal, at its time limit or at `close`. */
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
    const stopListening = signal && onAbort(signal, end);
    this.#running.add(end);
    if (this.#closing || signal?.aborted) void end();
    try {
      const outcome = await running.outcome;
      if (!ending) return outcome;
      // A program may answer our signal with any code, and with half of its output.
      return { ...outcome, code: hasTimedOut ? TIMED_OUT : CUT_OFF };
    } finally {
      clearTimeout(timer);
      stopListening?.();
      await ending;
      this.#running.delete(end);
    }
  }
}
