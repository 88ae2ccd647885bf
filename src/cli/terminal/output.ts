import { fstatSync, writeFileSync } from 'node:fs';
import { redact } from '../../url/login.js';
import { printable } from './printable.js';

const LARGEST_BATCH = 65536;

/** Standard output or error. What is written in one turn of the event loop leaves in one piece. */
export class Output {
  readonly isTerminal: boolean;
  readonly isPipe: boolean;
  readonly #descriptor: 1 | 2;
  readonly #onError: (error: unknown) => void;
  readonly #beforeWrite: () => void;
  #stream: NodeJS.WriteStream | undefined;
  #batch = '';
  #written: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(descriptor: 1 | 2, hooks: { onError: (error: unknown) => void; beforeWrite: () => void }) {
    this.#descriptor = descriptor;
    this.#onError = hooks.onError;
    this.#beforeWrite = hooks.beforeWrite;
    const stat = fstatSync(descriptor);
    this.isPipe = stat.isFIFO() || stat.isSocket();
    this.isTerminal = stat.isCharacterDevice() && this.#open().isTTY === true;
  }

  /** The columns to fit into; unbounded for a pipe or file, unless `COLUMNS` is set. */
  get width(): number {
    const columns = (this.isTerminal && this.#open().columns) || Number(process.env.COLUMNS);
    return columns || (this.isTerminal ? 80 : Number.POSITIVE_INFINITY);
  }

  get hasColour(): boolean {
    return this.isTerminal && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  }

  /** Writes text that is safe as it is. Await the result to be held back by a slow reader. */
  write(text: string): Promise<void> {
    const before = this.#written;
    if (this.#batch === '') setImmediate(() => this.flush());
    this.#batch += text;
    return this.#batch.length >= LARGEST_BATCH ? this.flush() : before;
  }

  /** Writes one line, without secrets and, on a terminal, without control characters. */
  line(text: string): Promise<void> {
    return this.write(`${this.isTerminal ? printable(redact(text)) : redact(text)}\n`);
  }

  lines(texts: readonly string[]): Promise<void> {
    for (const text of texts) void this.line(text);
    return this.#written;
  }

  /** Resolves when all that was written has left. */
  flush(): Promise<void> {
    const text = this.#batch;
    this.#batch = '';
    if (text === '' || this.#isClosed) return this.#written;
    this.#beforeWrite();
    if (this.isPipe || this.isTerminal) {
      this.#written = new Promise((resolve) => {
        this.#open().write(text, (error) => resolve(error ? this.#fail(error) : undefined));
      });
      return this.#written;
    }
    try {
      // Node's stream for a file overlooks a write that a full disk cuts short.
      writeFileSync(this.#descriptor, text);
    } catch (error) {
      this.#fail(error);
    }
    return this.#written;
  }

  /** Drops all that is written from now on. */
  close(): void {
    this.#isClosed = true;
  }

  #open(): NodeJS.WriteStream {
    // Each write's own callback hears of the error too.
    this.#stream ??= (this.#descriptor === 1 ? process.stdout : process.stderr).on('error', () => {});
    return this.#stream;
  }

  #fail(error: unknown): void {
    if (this.#isClosed) return;
    this.close();
    this.#onError(error);
  }
}
