// Tracks which records a stage is working on, and shows that in one line on standard error:
//
//   gg-sync: 12 of 28 done, 3 s, waiting for github.com/hello/world
//
// The line is cleared before any other output, and drawn again by a timer.

import type { Stage } from '../../iter/pipe.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { redact } from '../../url/login.js';
import { printable } from './printable.js';

/** A command that ends sooner shows no line. */
const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;
/** A repository is named once it has taken this long. */
const LONG_WAIT_MS = 1000;

const CLEAR_LINE = '\r\u001b[K';
const WRAPPING_OFF = '\u001b[?7l';
const WRAPPING_ON = '\u001b[?7h';

/** A stage may copy a record and change any field, so the record carries a number. JSON leaves symbols out. */
const SEQUENCE_NUMBER = Symbol('sequence number');
type NumberedRecord = RepoRecord & { [SEQUENCE_NUMBER]?: number };

interface UnfinishedRecord {
  name: string;
  startedAt: number;
}

export class Progress {
  /** While this is set, nothing is drawn. */
  isPaused = false;
  #timer: ReturnType<typeof setInterval> | undefined;
  #isOnScreen = false;
  #startedAt = 0;
  #startedCount = 0;
  #startedCountAtLastDraw = 0;
  /** By sequence number, oldest first. */
  readonly #unfinished = new Map<number, UnfinishedRecord>();

  /** The names of the records that have entered the stage and not left it, oldest first. */
  get unfinishedNames(): string[] {
    return [...this.#unfinished.values()].map(({ name }) => name);
  }

  /** Starts to draw the line, whenever `mayDraw` allows. Standard error must be a terminal. */
  show(label: string, mayDraw = (): boolean => true): void {
    if (this.#timer) return;
    this.#startedAt = Date.now();
    this.#startedCountAtLastDraw = 0;
    this.#timer = setInterval(() => this.#update(label, mayDraw), REDRAW_MS).unref();
  }

  /** Runs a stage that yields one record for each that it takes, and tracks the records inside it. */
  async *track<In extends RepoRecord, Out extends RepoRecord>(
    stage: Stage<In, Out>,
    records: AsyncIterable<In>,
  ): AsyncGenerator<Out, void> {
    this.#startedCount = 0;
    for await (const record of stage(this.#numbered(records))) {
      const number = (record as NumberedRecord)[SEQUENCE_NUMBER];
      if (number !== undefined) this.#unfinished.delete(number);
      yield record;
    }
  }

  clear(): void {
    if (this.#isOnScreen) process.stderr.write(CLEAR_LINE);
    this.#isOnScreen = false;
  }

  /** Clears the line for another program's prompt. The note stays on the screen, to say what that prompt is for. */
  replaceWith(note: string | undefined): void {
    this.clear();
    if (note && this.#timer) process.stderr.write(`${printable(note)}\n`);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.clear();
  }

  async *#numbered<T extends RepoRecord>(records: AsyncIterable<T>): AsyncGenerator<T, void> {
    for await (const record of records) {
      const number = this.#startedCount;
      this.#startedCount++;
      this.#unfinished.set(number, { name: nameOf(record), startedAt: Date.now() });
      yield Object.assign(record, { [SEQUENCE_NUMBER]: number });
    }
  }

  #update(label: string, mayDraw: () => boolean): void {
    // Until the first record comes, an earlier tool may have a picker or a prompt on the screen.
    if (this.#startedCount === 0) this.#startedAt = Date.now();
    if (this.isPaused || !mayDraw() || Date.now() - this.#startedAt < FIRST_DRAW_MS) return;

    // The same holds later, whenever this tool only waits for more input.
    const isIdle = this.#unfinished.size === 0 && this.#startedCount === this.#startedCountAtLastDraw;
    if (isIdle) this.clear();
    else this.#draw(`${label}: ${this.#describe()}`);
  }

  #describe(): string {
    const done = this.#startedCount - this.#unfinished.size;
    const seconds = Math.floor((Date.now() - this.#startedAt) / 1000);
    const [oldest] = this.#unfinished.values();
    if (!oldest) return `${done} done, ${seconds} s`;

    const counts = `${done} of ${this.#startedCount} done, ${seconds} s`;
    if (Date.now() - oldest.startedAt < LONG_WAIT_MS) return counts;
    return `${counts}, waiting for ${printable(redact(oldest.name))}`;
  }

  #draw(line: string): void {
    const visible = line.slice(0, (process.stderr.columns || 80) - 1);
    // With wrapping off, the terminal cuts the line itself, so wide characters need no measuring.
    process.stderr.write(`${CLEAR_LINE}${WRAPPING_OFF}${visible}${WRAPPING_ON}`);
    this.#isOnScreen = true;
    this.#startedCountAtLastDraw = this.#startedCount;
  }
}
