import { fstatSync, writeSync } from 'node:fs';
import { codeOf } from '../../problem.js';
import { redact } from '../../url/login.js';
import { printable } from './printable.js';

const LARGEST_BATCH = 2 ** 17;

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
  #isPaused = false;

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

  /** Writes bytes that need not be UTF-8, after all text so far. Await the result, as for `write`. */
  writeBytes(bytes: Uint8Array): Promise<void> {
    void this.flush();
    if (this.#isClosed) return this.#written;
    this.#beforeWrite();
    return this.isPipe || this.isTerminal ? this.#send(bytes) : this.#writeBlocking(bytes);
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
    if (this.#isClosed) this.#batch = '';
    if (this.#batch === '' || this.#isPaused) return this.#written;
    this.#beforeWrite();
    // Node's stream for a file would overlook a write that a full disk cuts short.
    if (!this.isPipe && !this.isTerminal) return this.#writeBlocking();
    const text = this.#batch;
    this.#batch = '';
    return this.#send(text);
  }

  /**
   * The last `flush`. It may block, which is fine once nothing else runs, and so spares a short command
   * the time that Node takes to load its streams.
   */
  finish(): Promise<void> {
    return this.#stream || this.#isClosed ? this.flush() : this.#writeBlocking();
  }

  /** While a prompt is on the terminal, what is written there waits. */
  setPaused(isPaused: boolean): void {
    void this.flush();
    this.#isPaused = isPaused && this.isTerminal;
    void this.flush();
  }

  /** Drops all that is written from now on. */
  close(): void {
    this.#isClosed = true;
  }

  #writeBlocking(bytes: Uint8Array = Buffer.from(this.#batch)): Promise<void> {
    let rest = bytes;
    this.#batch = '';
    try {
      while (rest.length > 0) rest = rest.subarray(writeSync(this.#descriptor, rest));
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return this.#send(rest);
      this.#fail(error);
    }
    return this.#written;
  }

  #send(data: string | Uint8Array): Promise<void> {
    this.#written = new Promise((resolve) => {
      this.#open().write(data, (error) => resolve(error ? this.#fail(error) : undefined));
    });
    return this.#written;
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
