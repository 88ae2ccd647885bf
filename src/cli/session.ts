// The one runner that owns the process: its streams, its signals and its exit code.

import { type Context, createContext } from '../context/context.js';
import type { Stage } from '../iter/pipe.js';
import { codeOf, messageOf, type ProblemKind, problemOf, reasonOf } from '../problem.js';
import type { Terminal } from '../process/command.js';
import { hasTerminal } from '../process/terminal.js';
import { firstHostErrorFilter, nameOf, type RepoRecord } from '../record/record.js';
import { redact } from '../url/login.js';
import {
  assertArgumentsIntact,
  assertUnix,
  exit,
  hasTerminalInput,
  postponeOptimiser,
} from './own-process.js';
import { Output } from './terminal/output.js';
import { printable } from './terminal/printable.js';
import { Progress } from './terminal/progress.js';

const EXIT_CODES: Record<ProblemKind, number> = {
  failed: 1,
  command: 2,
  'global-option': 3,
  arguments: 4,
  configuration: 5,
  missing: 6,
};
const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };

export class Session {
  readonly context: Context;
  readonly out: Output;
  /** What the process ends with. The first failure decides. */
  exitCode = 0;
  hasWarned = false;
  readonly #progress = new Progress();
  readonly #abort = new AbortController();
  #err: Output | undefined;
  #isEnding = false;
  #borrowers = 0;
  #summary: ((unfinished: string[]) => string[]) | undefined;
  readonly #isNews = firstHostErrorFilter();

  constructor(readonly name: string) {
    const report = {
      warn: (message: string) => this.warn(message),
      fail: (message: string) => this.fail(message),
    };
    const helperScript = `require(${JSON.stringify(`${__dirname}/load-bundle.js`)}).load('helper-thread')`;
    const show = (chunk: Uint8Array): void =>
      void process.stderr.write(redact(Buffer.from(chunk).toString()));
    const terminal = (): Terminal | undefined =>
      hasTerminal() ? { lend: (note) => this.#lend(note), show } : undefined;
    this.context = createContext({
      signal: this.#abort.signal,
      report,
      helperScript,
      onHelpersReady: postponeOptimiser,
      terminal,
    });
    this.out = new Output(1, {
      beforeWrite: () => this.#progress.clear(),
      onError: (error) => {
        // A reader that has had enough is no failure.
        if (codeOf(error) !== 'EPIPE')
          this.fail(`cannot write the output: ${reasonOf(error)}; make room, or write elsewhere`);
        void this.#cutShort();
      },
    });
  }

  get err(): Output {
    this.#err ??= new Output(2, { beforeWrite: () => this.#progress.clear(), onError: () => {} });
    return this.#err;
  }

  /** Whether a person is there to answer a prompt. */
  get isInteractive(): boolean {
    return this.err.isTerminal && hasTerminalInput();
  }

  /** A line on standard error, after all output so far. */
  say(text: string): Promise<void> {
    void this.out.flush();
    void this.err.write(`${printable(redact(text))}\n`);
    return this.err.flush();
  }

  warn(message: string): void {
    this.hasWarned = true;
    if (!this.#abort.signal.aborted) void this.say(`${this.name}: ${message}`);
  }

  fail(message: string): void {
    this.warn(message);
    this.exitCode ||= 1;
  }

  /** Reports the record's error, if it has one, and tells whether it had. */
  failOn(record: RepoRecord): boolean {
    if (!record.error) return false;
    if (this.#isNews(record.error)) this.fail(`${nameOf(record)}: ${record.error.message}`);
    return true;
  }

  /**
   * Runs a stage under a progress line. In the middle of a pipeline there is none, as the last tool has the screen,
   * unless `isOurTurn` says otherwise.
   */
  withProgress<In extends RepoRecord, Out extends RepoRecord>(
    stage: Stage<In, Out>,
    isOurTurn?: () => boolean,
  ): Stage<In, Out> {
    return (source) => {
      const isShown = (!!isOurTurn || !this.out.isPipe) && process.env.TERM !== 'dumb' && this.err.isTerminal;
      if (isShown) this.#progress.show(this.name, isOurTurn);
      return isShown || this.#summary ? this.#progress.following(stage, source) : stage(source);
    };
  }

  /** Has Ctrl-C print these lines, made from the names of the unfinished records. Call it before `withProgress`. */
  onInterrupt(summary: ((unfinished: string[]) => string[]) | undefined): void {
    this.#summary = summary;
  }

  /** Leaves the terminal to a child or a prompt. */
  async releaseTerminal(): Promise<void> {
    this.#progress.stop();
    await this.out.flush();
  }

  async run(main: (session: Session) => Promise<void>): Promise<void> {
    for (const [signal, number] of Object.entries(SIGNAL_NUMBERS)) {
      process.on(signal, () => this.#cutShort(128 + number));
    }
    process.on('uncaughtException', (error) => {
      this.#report(error);
      void this.#cutShort();
    });
    await Promise.resolve()
      .then(assertUnix)
      .then(assertArgumentsIntact)
      .then(() => main(this))
      .catch((error: unknown) => this.#report(error));
    this.#progress.stop();
    await this.context.dispose().catch((error: unknown) => this.#report(error));
    if (this.#isEnding) return;
    // Nothing is left to tidy up, and a handler could not run while the last write blocks.
    for (const signal of Object.keys(SIGNAL_NUMBERS)) process.removeAllListeners(signal);
    await this.out.finish();
    await this.#err?.flush();
    if (!this.#isEnding) exit(this.exitCode);
  }

  #lend(note: string | undefined): () => void {
    this.#progress.giveWay(note);
    this.#setPaused(++this.#borrowers > 0);
    return () => this.#setPaused(--this.#borrowers > 0);
  }

  #setPaused(isPaused: boolean): void {
    this.#progress.isPaused = isPaused;
    for (const output of [this.out, this.err]) output.setPaused(isPaused);
  }

  #report(error: unknown): void {
    if (this.#isEnding) return;
    this.warn(messageOf(error));
    this.exitCode = EXIT_CODES[problemOf(error)?.kind ?? 'failed'];
  }

  /** Ends the children and tidies up, without waiting for input or for a reader. */
  async #cutShort(code: number = this.exitCode): Promise<void> {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#progress.stop();
    this.#setPaused(false);
    const summary = code > 128 ? (this.#summary?.(this.#progress.unfinished) ?? []) : [];
    // The terminal has echoed ^C on the current line.
    if (summary.length > 0) void this.out.lines([...(this.out.isTerminal ? [''] : []), ...summary]);
    void this.out.flush();
    this.out.close();
    this.#err?.close();
    this.#abort.abort();
    await this.context.dispose().catch(() => {});
    exit(code);
  }
}
