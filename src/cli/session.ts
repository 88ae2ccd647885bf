// One run of a command. The session owns the process: its output streams, its signals and its exit code.
//
// A command ends in one of two ways. Normally its main function returns or throws, the context is disposed
// of, and all output is written. After a signal, a failed write or an uncaught error, `#abortAndExit` stops
// the child processes and exits, without waiting for more input or for a slow reader.

import { type Context, createContext } from '../context/context.js';
import type { Stage } from '../iter/pipe.js';
import { codeOf, messageOf, type ProblemKind, problemOf, reasonOf } from '../problem.js';
import type { Terminal } from '../process/command.js';
import { commandLine } from '../process/quote.js';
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

/** Makes the lines to print after a signal, from the names of the unfinished repositories. */
type InterruptSummary = (unfinished: string[]) => string[];

export const EXIT_CODES: Readonly<Record<ProblemKind, number>> = {
  failed: 1,
  command: 2,
  'global-option': 3,
  arguments: 4,
  configuration: 5,
  missing: 6,
};
/** As in a shell, each is 128 plus the signal's number. */
const SIGNAL_EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGQUIT: 131, SIGTERM: 143 };

/** The code that a helper thread starts with. It loads that thread's own bundle. */
function helperThreadScript(): string {
  const loader = JSON.stringify(`${__dirname}/load-bundle.js`);
  return `require(${loader}).load('helper-thread')`;
}

export class Session {
  readonly context: Context;
  readonly out: Output;
  exitCode = 0;
  hasWarned = false;
  /** The filters of a `ggman` command, as options. `ggmanCommand` repeats them. */
  filterWords: readonly string[] = [];
  readonly #progress = new Progress();
  readonly #abortController = new AbortController();
  /** A host that is down fails all its repositories with the same error, which is reported once. */
  readonly #isFirstReport = firstHostErrorFilter();
  #err: Output | undefined;
  #isAborting = false;
  /** How many child processes may be prompting on the terminal. */
  #terminalUsers = 0;
  #interruptSummary: InterruptSummary | undefined;

  constructor(readonly name: string) {
    this.context = createContext({
      signal: this.#abortController.signal,
      report: {
        warn: (message) => this.warn(message),
        fail: (message) => this.fail(message),
      },
      helperScript: helperThreadScript(),
      onHelpersReady: postponeOptimiser,
      terminal: () => this.#terminalForPrompts(),
    });
    this.out = new Output(1, {
      beforeWrite: () => this.#progress.clear(),
      onError: (error) => this.#onOutputError(error),
    });
  }

  /** Standard error. Most runs never write to it, so it is opened on first use. */
  get err(): Output {
    this.#err ??= new Output(2, { beforeWrite: () => this.#progress.clear(), onError: () => {} });
    return this.#err;
  }

  /** True if a person is there to answer a prompt. */
  get isInteractive(): boolean {
    return this.err.isTerminal && hasTerminalInput();
  }

  /** Writes a line on standard error, after all output so far. */
  say(text: string): Promise<void> {
    void this.out.flush();
    void this.err.write(`${printable(redact(text))}\n`);
    return this.err.flush();
  }

  /** Reports a message under the command's name. After an abort it is silent, since all work then fails. */
  warn(message: string): void {
    this.hasWarned = true;
    if (!this.#abortController.signal.aborted) void this.say(`${this.name}: ${message}`);
  }

  /** Reports a message, and makes the command fail when it ends. The work goes on. */
  fail(message: string): void {
    this.warn(message);
    this.exitCode ||= EXIT_CODES.failed;
  }

  /** Reports the record's error as a failure. Returns false if it has none. */
  failOn(record: RepoRecord): boolean {
    if (!record.error) return false;
    if (this.#isFirstReport(record.error)) this.fail(`${nameOf(record)}: ${record.error.message}`);
    return true;
  }

  /**
   * A `ggman` command to suggest as the next step, quoted and with this run's filters. Without those,
   * it could act on other repositories than the ones that the user has just seen. The filters come last,
   * because scripts look for words such as "ggman prune".
   */
  ggmanCommand(...words: string[]): string {
    // A pattern may be a pasted URL with credentials in it.
    return commandLine(['ggman', ...words, ...this.filterWords.map(redact)]);
  }

  /**
   * Runs a stage under a progress line. A tool that writes to a pipe shows none, because the last tool of
   * the pipeline uses the screen. A caller that knows better passes `mayDraw`, which then decides.
   */
  withProgress<In extends RepoRecord, Out extends RepoRecord>(
    stage: Stage<In, Out>,
    mayDraw?: () => boolean,
  ): Stage<In, Out> {
    return (source) => {
      const wantsLine = mayDraw !== undefined || !this.out.isPipe;
      const showsLine = wantsLine && process.env.TERM !== 'dumb' && this.err.isTerminal;
      if (showsLine) this.#progress.show(this.name, mayDraw);
      // Tracking costs time for each record, so it is done only where something will use it.
      const needsTracking = showsLine || this.#interruptSummary !== undefined;
      return needsTracking ? this.#progress.track(stage, source) : stage(source);
    };
  }

  /** Sets what Ctrl-C prints, or with undefined, that it prints nothing. Call it before `withProgress`. */
  onInterrupt(summary: InterruptSummary | undefined): void {
    this.#interruptSummary = summary;
  }

  /** Ends the progress line and writes all output, before a child process or a prompt takes the terminal. */
  async releaseTerminal(): Promise<void> {
    this.#progress.stop();
    await this.out.flush();
  }

  /** Runs the command's main function, and then exits the process. */
  async run(main: (session: Session) => Promise<unknown>): Promise<void> {
    for (const [signal, code] of Object.entries(SIGNAL_EXIT_CODES)) {
      process.on(signal, () => this.#abortAndExit(code, this.#interruptSummary));
    }
    process.on('uncaughtException', (error) => {
      this.#reportThrown(error);
      void this.#abortAndExit(this.exitCode);
    });

    try {
      assertUnix();
      assertArgumentsIntact();
      await main(this);
    } catch (error) {
      this.#reportThrown(error);
    }

    this.#progress.stop();
    await this.context.dispose().catch((error: unknown) => this.#reportThrown(error));
    if (this.#isAborting) return;

    // The last write may block, and a handler could not run meanwhile. Nothing is left to clean up, so a
    // signal may simply end the process.
    for (const signal of Object.keys(SIGNAL_EXIT_CODES)) process.removeAllListeners(signal);
    await this.out.finish();
    await this.#err?.flush();
    if (!this.#isAborting) exit(this.exitCode);
  }

  /** The terminal on which ssh or a credential helper may prompt, if the process has one. */
  #terminalForPrompts(): Terminal | undefined {
    if (!hasTerminal()) return undefined;
    return {
      lend: (note) => this.#lendTerminal(note),
      show: (chunk) => void process.stderr.write(redact(Buffer.from(chunk).toString())),
    };
  }

  /** Keeps our own output off the terminal until every caller has called the returned function. */
  #lendTerminal(note: string | undefined): () => void {
    this.#progress.replaceWith(note);
    this.#terminalUsers++;
    this.#pauseOutput();
    return () => {
      this.#terminalUsers--;
      if (this.#terminalUsers === 0) this.#resumeOutput();
    };
  }

  #pauseOutput(): void {
    this.#progress.isPaused = true;
    this.out.pause();
    this.err.pause();
  }

  #resumeOutput(): void {
    this.#progress.isPaused = false;
    this.out.resume();
    this.err.resume();
  }

  #onOutputError(error: unknown): void {
    // EPIPE means that the reader has had enough, as `head` does, which is no failure.
    if (codeOf(error) !== 'EPIPE') {
      this.fail(`cannot write the output: ${reasonOf(error)}; make room, or write elsewhere`);
    }
    void this.#abortAndExit(this.exitCode);
  }

  #reportThrown(error: unknown): void {
    if (this.#isAborting) return;
    this.warn(messageOf(error));
    this.exitCode = EXIT_CODES[problemOf(error)?.kind ?? 'failed'];
  }

  #printSummary(summary: InterruptSummary): void {
    const lines = summary(this.#progress.unfinishedNames);
    // The terminal has echoed ^C on the current line, so the summary starts on a new one.
    if (lines.length > 0 && this.out.isTerminal) void this.out.line('');
    void this.out.lines(lines);
  }

  async #abortAndExit(code: number, summary?: InterruptSummary): Promise<void> {
    if (this.#isAborting) return;
    this.#isAborting = true;
    this.#progress.stop();
    this.#resumeOutput();
    if (summary) this.#printSummary(summary);
    void this.out.flush();
    this.out.close();
    this.err.close();

    this.#abortController.abort();
    await this.context.dispose().catch(() => {});
    exit(code);
  }
}
