import type { Stage } from '../../iter/pipe.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { redact } from '../../url/login.js';
import { printable } from './printable.js';

const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;
/** A shorter wait is not worth a name. */
const LONG_WAIT_MS = 1000;
const CLEAR_LINE = '\r\u001b[K';
/** Marks a record on its way through a stage, which may change all its fields. JSON leaves it out. */
const TICKET = Symbol('ticket');

type Ticketed = RepoRecord & { [TICKET]?: number };

/** Which records a stage has in hand, and one line on standard error about them that gives way to all other output. */
export class Progress {
  isPaused = false;
  #timer: ReturnType<typeof setInterval> | undefined;
  #isShown = false;
  #started = 0;
  readonly #unfinished = new Map<number, { name: string; since: number }>();

  /** Oldest first. */
  get unfinished(): string[] {
    return [...this.#unfinished.values()].map(({ name }) => name);
  }

  /** Call it only where standard error is a terminal. */
  show(label: string, isOurTurn = (): boolean => true): void {
    let [startedAt, drawnAt] = [Date.now(), 0];
    this.#timer ??= setInterval(() => {
      // Until a record comes, an earlier tool may have a picker or a prompt on the screen.
      if (this.#started === 0) startedAt = Date.now();
      if (this.isPaused || !isOurTurn() || Date.now() - startedAt < FIRST_DRAW_MS) return;
      const [oldest] = this.#unfinished.values();
      // While we only wait for input, an earlier tool may ask something.
      if (!oldest && drawnAt === this.#started) return this.clear();
      drawnAt = this.#started;
      const done = `${this.#started - this.#unfinished.size}${oldest ? ` of ${this.#started}` : ''} done`;
      const wait =
        oldest && Date.now() - oldest.since >= LONG_WAIT_MS
          ? `, waiting for ${printable(redact(oldest.name))}`
          : '';
      const line = `${label}: ${done}, ${Math.floor((Date.now() - startedAt) / 1000)} s${wait}`;
      // The terminal cuts it off, and so needs no measuring of wide characters.
      process.stderr.write(
        `${CLEAR_LINE}\u001b[?7l${line.slice(0, (process.stderr.columns || 80) - 1)}\u001b[?7h`,
      );
      this.#isShown = true;
    }, REDRAW_MS).unref();
  }

  /** For a stage that gives a record for each that it takes. */
  async *following<In extends RepoRecord, Out extends RepoRecord>(
    stage: Stage<In, Out>,
    records: AsyncIterable<In>,
  ): AsyncGenerator<Out, void> {
    this.#started = 0;
    for await (const record of stage(this.#ticketed(records))) {
      this.#unfinished.delete((record as Ticketed)[TICKET] ?? -1);
      yield record;
    }
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(CLEAR_LINE);
    this.#isShown = false;
  }

  /** Leaves the line to another program. The note stays, since nothing else shows what we are waiting for. */
  giveWay(note: string | undefined): void {
    this.clear();
    if (note && this.#timer) process.stderr.write(`${printable(note)}\n`);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.clear();
  }

  async *#ticketed<T extends RepoRecord>(records: AsyncIterable<T>): AsyncGenerator<T, void> {
    for await (const record of records) {
      this.#unfinished.set(this.#started, { name: nameOf(record), since: Date.now() });
      yield Object.assign(record, { [TICKET]: this.#started++ });
    }
  }
}
