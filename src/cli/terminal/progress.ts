const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\u001b[K';

/** One line on standard error that counts the work, and gives way to all other output. */
export class Progress {
  #timer: ReturnType<typeof setInterval> | undefined;
  #isShown = false;
  started = 0;
  finished = 0;

  /** Call it only where standard error is a terminal. */
  start(label: string): void {
    const startedAt = Date.now();
    this.#timer ??= setInterval(() => {
      const elapsed = Date.now() - startedAt;
      if (elapsed < FIRST_DRAW_MS) return;
      const of = this.started > this.finished ? ` of ${this.started}` : '';
      const line = `${label}: ${this.finished}${of} done, ${Math.floor(elapsed / 1000)} s`;
      process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
      this.#isShown = true;
    }, REDRAW_MS).unref();
  }

  /** Passes the items on, and counts them as started or as finished. */
  async *counting<T>(items: AsyncIterable<T>, counter: 'started' | 'finished'): AsyncGenerator<T, void> {
    for await (const item of items) {
      this[counter]++;
      yield item;
    }
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(CLEAR_LINE);
    this.#isShown = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.clear();
  }
}
