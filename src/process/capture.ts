// Collecting a program's output in bounded memory.
import { constants } from 'node:os';
import type { Command, ProcessResult } from './command.js';

const DEFAULT_MAX_BYTES = 8 * 2 ** 20;

/** Keeps the start of a stream, so that any amount of output costs bounded memory. */
export class Capture {
  readonly #chunks: Uint8Array[] = [];
  readonly #onChunk: ((chunk: Uint8Array) => void) | undefined;
  #room: number;
  truncated = false;

  constructor(maxBytes: number = DEFAULT_MAX_BYTES, onChunk?: (chunk: Uint8Array) => void) {
    this.#onChunk = onChunk;
    this.#room = maxBytes;
  }

  /** Copies what it keeps, so the caller may use its buffer again. */
  add(chunk: Uint8Array): void {
    this.#onChunk?.(chunk);
    const kept = chunk.subarray(0, this.#room);
    if (kept.length > 0) this.#chunks.push(Buffer.from(kept));
    this.#room -= kept.length;
    this.truncated ||= kept.length < chunk.length;
  }

  toString(encoding?: BufferEncoding): string {
    return this.#chunks.length === 0 ? '' : Buffer.concat(this.#chunks).toString(encoding);
  }
}

export function processResultOf(
  command: Command,
  code: number,
  stdout: Capture,
  stderr: Capture,
): ProcessResult {
  return {
    code,
    stdout: stdout.toString(command.outputEncoding),
    stderr: stderr.toString(command.outputEncoding),
    truncated: stdout.truncated || stderr.truncated,
  };
}

/** The exit code as a shell gives it: 128+n after signal n. */
export function shellCode(exitCode: number | null | undefined, signal: string | null | undefined): number {
  return exitCode ?? 128 + (constants.signals[signal as keyof typeof constants.signals] ?? 0);
}
