// Turns the bytes of a tool's input into JSON values and lines of text, each with its line number.
//
// What one tool writes for the next is NDJSON, and the ndjson package parses that. All else goes through
// the `Splitter`: pretty-printed JSON, arrays, paths, damaged records, and a line that spans two chunks.
// Both ways give the same result for NDJSON, so it does not matter where a chunk ends.

import { isUtf8 } from 'node:buffer';
import type { Transform } from 'node:stream';
import { CLOSE_OBJECT, CR, LF, OPEN_OBJECT, type Piece, Splitter } from './splitter.js';

export type InputValue =
  | { type: 'json'; line: number; json: unknown }
  | { type: 'text'; line: number; text: string }
  | { type: 'bad'; line: number; reason: string };

/** Node reads 64 KiB at a time. A much larger chunk goes to the splitter, which limits the size of a value. */
const MAX_NDJSON_BYTES = 256 * 1024;

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Counts the lines if each has the form `{…}`, and returns 0 otherwise. The ndjson package must get no
 * others: it takes `null` for the end of the stream, and silently changes bytes that are not UTF-8.
 */
function countNdjsonLines(lines: Buffer): number {
  if (lines.length > MAX_NDJSON_BYTES || lines.includes(CR) || !isUtf8(lines)) return 0;
  let count = 0;
  let start = 0;
  while (start < lines.length) {
    const end = lines.indexOf(LF, start);
    if (lines[start] !== OPEN_OBJECT || lines[end - 1] !== CLOSE_OBJECT) return 0;
    count++;
    start = end + 1;
  }
  return count;
}

function parsePiece(piece: Piece): InputValue {
  if (piece.type === 'bad') return piece;
  const { line, bytes } = piece;
  if (!isUtf8(bytes)) return { type: 'bad', line, reason: 'it is not UTF-8; save the input as UTF-8' };
  const text = asBuffer(bytes).toString();
  if (piece.type === 'text') return { type: 'text', line, text };
  try {
    return { type: 'json', line, json: JSON.parse(text) };
  } catch {
    // The message of JSON.parse quotes the line, which may hold a password.
    return { type: 'bad', line, reason: 'it is not valid JSON' };
  }
}

export class InputParser {
  readonly #splitter = new Splitter();
  #ndjson: Transform | undefined;

  /** Reads the next chunk, and returns the values that end in it. */
  async push(chunk: Uint8Array): Promise<InputValue[]> {
    const bytes = asBuffer(chunk);
    const wholeLinesStart = this.#splitter.isBetweenLines ? 0 : bytes.indexOf(LF) + 1;
    const wholeLinesEnd = bytes.lastIndexOf(LF) + 1;

    const before = this.#split(bytes.subarray(0, wholeLinesStart));
    const wholeLines = bytes.subarray(wholeLinesStart, wholeLinesEnd);
    const middle = (await this.#parseNdjson(wholeLines)) ?? this.#split(wholeLines);
    const after = this.#split(bytes.subarray(wholeLinesEnd));
    return before.concat(middle, after);
  }

  /** Returns what the end of the input completes or cuts short. */
  end(): InputValue[] {
    return this.#splitter.end().map(parsePiece);
  }

  #split(bytes: Uint8Array): InputValue[] {
    return bytes.length === 0 ? [] : this.#splitter.push(bytes).map(parsePiece);
  }

  /** Returns undefined unless all these lines are valid NDJSON. */
  async #parseNdjson(lines: Buffer): Promise<InputValue[] | undefined> {
    if (!this.#splitter.isBetweenLines) return undefined;
    const lineCount = countNdjsonLines(lines);
    if (lineCount === 0) return undefined;

    this.#ndjson ??= (await import('ndjson')).parse({ strict: false });
    this.#ndjson.write(lines);
    const firstLine = this.#splitter.line;
    const values: InputValue[] = [];
    for (let json = this.#ndjson.read(); json !== null; json = this.#ndjson.read()) {
      values.push({ type: 'json', line: firstLine + values.length, json });
    }
    // The package drops a bad line without saying which. The splitter then finds that line and the reason.
    if (values.length < lineCount) return undefined;
    this.#splitter.skipLines(lineCount);
    return values;
  }
}
