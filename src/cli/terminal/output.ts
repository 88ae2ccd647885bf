// This folder writes to standard output, standard error and the terminal.
//
// `Output` stands for one of the two streams. It collects what is written during one turn of the event
// loop and sends that in one system call, since a call for each record would take most of a fast command's
// time. Beside it, `printable.ts` defuses control characters, `progress.ts` draws the progress line, and
// `width.ts` and `wrap.ts` measure and break text.

import { fstatSync, writeSync } from 'node:fs';
import { codeOf } from '../../problem.js';
import { redact } from '../../url/login.js';
import { printable } from './printable.js';

export interface OutputHooks {
  /** Runs before bytes leave, so that the progress line can be cleared. */
  beforeWrite: () => void;
  /** Runs for the first write that fails. Later output is dropped. */
  onError: (error: unknown) => void;
}

/** A buffer of this many characters is sent at once, without waiting for the turn to end. */
const MAX_BUFFER_LENGTH = 2 ** 17;
const DEFAULT_TERMINAL_WIDTH = 80;

export class Output {
  readonly isTerminal: boolean;
  readonly isPipe: boolean;
  readonly #descriptor: 1 | 2;
  readonly #hooks: OutputHooks;
  /** Node's stream is made on first use, because loading it is a noticeable part of a short command's time. */
  #stream: NodeJS.WriteStream | undefined;
  #buffer = '';
  #lastWrite: Promise<void> = Promise.resolve();
  #isClosed = false;
  #isPaused = false;

  constructor(descriptor: 1 | 2, hooks: OutputHooks) {
    this.#descriptor = descriptor;
    this.#hooks = hooks;
    const stat = fstatSync(descriptor);
    this.isPipe = stat.isFIFO() || stat.isSocket();
    this.isTerminal = stat.isCharacterDevice() && this.#openStream().isTTY === true;
  }

  /** The number of columns to fit into. A pipe or file has no limit, unless `COLUMNS` is set. */
  get width(): number {
    const fromEnvironment = Number(process.env.COLUMNS);
    if (!this.isTerminal) return fromEnvironment || Number.POSITIVE_INFINITY;
    return this.#openStream().columns || fromEnvironment || DEFAULT_TERMINAL_WIDTH;
  }

  get hasColour(): boolean {
    return this.isTerminal && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  }

  /** Writes text as it is, so the caller must have made it safe. Await the result to wait for a slow reader. */
  write(text: string): Promise<void> {
    if (this.#buffer === '') setImmediate(() => this.flush());
    this.#buffer += text;
    return this.#buffer.length >= MAX_BUFFER_LENGTH ? this.flush() : this.#lastWrite;
  }

  /** Writes bytes that need not be UTF-8, after all text so far. Await the result, as for `write`. */
  writeBytes(bytes: Uint8Array): Promise<void> {
    void this.flush();
    return this.#isClosed ? this.#lastWrite : this.#send(bytes);
  }

  /** Writes one line without credentials. On a terminal, its control characters are escaped too. */
  line(text: string): Promise<void> {
    const redacted = redact(text);
    return this.write(`${this.isTerminal ? printable(redacted) : redacted}\n`);
  }

  lines(texts: readonly string[]): Promise<void> {
    for (const text of texts) void this.line(text);
    return this.#lastWrite;
  }

  /** Sends the buffer, and resolves when everything has left. */
  flush(): Promise<void> {
    if (this.#isClosed) this.#buffer = '';
    if (this.#buffer === '' || this.#isPaused) return this.#lastWrite;
    return this.#send(this.#takeBuffer());
  }

  /** The last `flush`. Nothing else runs by then, so it may block, and a short command never makes the stream. */
  finish(): Promise<void> {
    if (this.#stream || this.#isClosed) return this.flush();
    return this.#writeBlocking(this.#takeBuffer());
  }

  /** Holds back output for a terminal while another program's prompt is on it. A pipe or file is not paused. */
  pause(): void {
    void this.flush();
    this.#isPaused = this.isTerminal;
  }

  resume(): void {
    this.#isPaused = false;
    void this.flush();
  }

  /** Drops all output that has not been sent, and all that follows. */
  close(): void {
    this.#isClosed = true;
  }

  #takeBuffer(): string {
    const text = this.#buffer;
    this.#buffer = '';
    return text;
  }

  #send(data: string | Uint8Array): Promise<void> {
    this.#hooks.beforeWrite();
    // Node's stream for a file would overlook a write that a full disk cuts short.
    const isFile = !this.isPipe && !this.isTerminal;
    return isFile ? this.#writeBlocking(data) : this.#writeToStream(data);
  }

  #writeBlocking(data: string | Uint8Array): Promise<void> {
    let rest = typeof data === 'string' ? Buffer.from(data) : data;
    try {
      while (rest.length > 0) {
        const bytesWritten = writeSync(this.#descriptor, rest);
        rest = rest.subarray(bytesWritten);
      }
    } catch (error) {
      // Another process may have made a shared pipe non-blocking. The stream can wait until it has room.
      if (codeOf(error) === 'EAGAIN') return this.#writeToStream(rest);
      this.#fail(error);
    }
    return this.#lastWrite;
  }

  #writeToStream(data: string | Uint8Array): Promise<void> {
    this.#lastWrite = new Promise((resolve) => {
      this.#openStream().write(data, (error) => {
        if (error) this.#fail(error);
        resolve();
      });
    });
    return this.#lastWrite;
  }

  #openStream(): NodeJS.WriteStream {
    if (!this.#stream) {
      this.#stream = this.#descriptor === 1 ? process.stdout : process.stderr;
      // Each write's callback handles its error. Without a listener, Node would also throw it.
      this.#stream.on('error', () => {});
    }
    return this.#stream;
  }

  #fail(error: unknown): void {
    if (this.#isClosed) return;
    this.close();
    this.#hooks.onError(error);
  }
}
