// Cuts a stream of bytes into its values, for all input that is not plain NDJSON.
//
// The input may mix JSON on one line or many (as jq prints it), an array of values, and lines of plain
// text such as paths. One damaged value must not take the following ones with it, and memory must stay
// bounded. So the splitter reads byte by byte, finds only where each value starts and ends, and leaves the
// parsing to its caller. It works on bytes because every delimiter is ASCII, and so is never part of a
// longer UTF-8 character. A chunk may therefore end anywhere.
//
// The first byte of a value decides how its end is found:
//
//   { or "          JSON. It ends when its brackets balance, or with the closing quote.
//   [               An array if JSON or a line end follows, or else a path such as `[old] notes`.
//                   The array itself is never held: each member comes out as a value of its own.
//   anything else   Text up to the line's end. In an array it is a member such as `5`, up to `,` or `]`.
//
// A record that lacks its closing bracket would swallow the rest of the input. The layout prevents that:
// a line that is indented no deeper than the open value starts a new one (see `#continuesValue`).

/** A value's bytes and the line on which it starts, or the reason why it was skipped. */
export type Piece =
  { type: 'json' | 'text'; line: number; bytes: Uint8Array } | { type: 'bad'; line: number; reason: string };

type State =
  | 'between-values'
  /** After a `[` that may open an array or start a path. */
  | 'after-bracket'
  | 'in-json'
  | 'in-text'
  /** In an array's member that has no quotes or brackets, such as a number. */
  | 'in-literal';

const MAX_VALUE_BYTES = 64 * 2 ** 20;
/** A parsed member takes far more memory than its text, so their number has a limit of its own. */
const MAX_MEMBERS = 500_000;

const NUL = 0x00;
const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

/** NUL ends a line too, for the output of `find -print0`. */
const isLineEnd = (byte: number): boolean => byte === LF || byte === CR || byte === NUL;
const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;
const isOpeningBracket = (byte: number): boolean => byte === OPEN_OBJECT || byte === OPEN_ARRAY;
const isClosingBracket = (byte: number): boolean => byte === CLOSE_OBJECT || byte === CLOSE_ARRAY;

/** Follows the strings and brackets of one JSON value, to tell where it ends. It checks no other syntax. */
class JsonScanner {
  isInString = false;
  /** The commas and opening brackets so far, which is about the number of members at all depths. */
  members = 0;
  #depth = 0;
  #isAfterBackslash = false;

  get isComplete(): boolean {
    return this.#depth === 0 && !this.isInString;
  }

  read(byte: number): void {
    if (isLineEnd(byte)) {
      // No JSON string spans lines, so a missing quote spoils only this line.
      this.isInString = false;
      this.#isAfterBackslash = false;
    } else if (this.isInString) {
      this.readInString(byte);
    } else if (byte === QUOTE) {
      this.isInString = true;
    } else if (isOpeningBracket(byte)) {
      this.#depth++;
      this.members++;
    } else if (isClosingBracket(byte)) {
      this.#depth--;
    } else if (byte === COMMA) {
      this.members++;
    }
  }

  readInString(byte: number): void {
    if (this.#isAfterBackslash) this.#isAfterBackslash = false;
    else if (byte === BACKSLASH) this.#isAfterBackslash = true;
    else if (byte === QUOTE) this.isInString = false;
  }
}

/** The value that is being read. */
class OpenValue {
  readonly json = new JsonScanner();
  /** Its bytes from earlier chunks. */
  parts: Uint8Array[] = [];
  size = 0;
  /** True if more than the opening bracket is on its first line, which a pretty-printer never writes. */
  isCompact = false;
  /** True once it has been reported as bad. The rest of it is read, but not kept. */
  isRejected = false;
  /** How many of its first bytes are those of a byte-order mark. */
  markLength = 0;

  constructor(
    readonly line: number,
    readonly indent: number,
  ) {}
}

export class Splitter {
  #state: State = 'between-values';
  #value = new OpenValue(1, 0);
  #finished: Piece[] = [];
  /** The line on which the enclosing array starts, if there is one. */
  #arrayLine: number | undefined;

  #line = 1;
  #indent = 0;
  #isInIndent = true;
  #previousByte = LF;

  /** The number of the line that the next byte is on. */
  get line(): number {
    return this.#line;
  }

  /** True at the start of a line, outside any value or array. */
  get isBetweenLines(): boolean {
    return this.#state === 'between-values' && this.#arrayLine === undefined && this.#previousByte === LF;
  }

  /** Counts whole lines that the caller has read by other means, while `isBetweenLines`. */
  skipLines(count: number): void {
    this.#line += count;
  }

  /** Reads the next chunk, and returns the values that end in it. */
  push(chunk: Uint8Array): Piece[] {
    let valueStart = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;

      // Most bytes are inside strings, where none of the other steps applies. Skipping those saves time.
      const { json } = this.#value;
      if (json.isInString && !isLineEnd(byte)) {
        json.readInString(byte);
        if (json.isComplete) this.#finishValue(chunk.subarray(valueStart, at + 1));
        this.#previousByte = byte;
        continue;
      }

      this.#trackIndent(byte);
      if (this.#state === 'after-bracket' && !isBlank(byte)) this.#chooseArrayOrText(byte);

      if (this.#state === 'between-values') {
        valueStart = at;
        this.#readBetweenValues(byte);
      } else if (this.#state === 'in-json') {
        this.#readJson(byte);
        if (json.isComplete) this.#finishValue(chunk.subarray(valueStart, at + 1));
      } else if (this.#endsUnquotedValue(byte)) {
        this.#finishValue(chunk.subarray(valueStart, at));
        this.#readBetweenValues(byte);
      } else if (this.#value.markLength > 0) {
        this.#skipByteOrderMark(byte);
      }
      this.#trackLine(byte);
    }
    if (this.#state !== 'between-values') this.#keep(chunk.subarray(valueStart));
    return this.#finished.splice(0);
  }

  /** Returns the value that the end of the input completes, or reports the one that it cuts short. */
  end(): Piece[] {
    const pieces = this.push(Uint8Array.of(LF));
    if (this.#state === 'in-json') {
      this.#abandonValue();
    } else if (this.#arrayLine !== undefined) {
      this.#finished.push({ type: 'bad', line: this.#arrayLine, reason: 'this array is never closed' });
    }
    return [...pieces, ...this.#finished.splice(0)];
  }

  /** Measures the line's indent. Where that ends, it shows whether the line belongs to the open JSON value. */
  #trackIndent(byte: number): void {
    if (!this.#isInIndent || isLineEnd(byte)) return;
    if (isBlank(byte)) {
      this.#indent++;
      return;
    }
    this.#isInIndent = false;
    if (this.#state === 'in-json' && !this.#continuesValue(byte)) this.#abandonValue();
  }

  #trackLine(byte: number): void {
    if (isLineEnd(byte)) {
      const isSecondHalfOfCrLf = byte === LF && this.#previousByte === CR;
      if (!isSecondHalfOfCrLf) this.#line++;
      this.#indent = 0;
      this.#isInIndent = true;
    }
    this.#previousByte = byte;
  }

  /** True if a line that starts with this byte goes on with the open JSON value. */
  #continuesValue(firstByte: number): boolean {
    if (this.#indent > this.#value.indent) return true;
    if (isClosingBracket(firstByte) || firstByte === COMMA) return true;
    // Some printers do not indent the keys. After a compact record, though, a quote starts a quoted path.
    return firstByte === QUOTE && !this.#value.isCompact;
  }

  /** Passes over what separates values, and starts a value at any other byte. */
  #readBetweenValues(byte: number): void {
    if (isLineEnd(byte) || isBlank(byte)) return;
    const isInArray = this.#arrayLine !== undefined;
    if (byte === COMMA && (isInArray || this.#previousByte === CLOSE_OBJECT)) return;
    if (byte === CLOSE_ARRAY && isInArray) {
      this.#arrayLine = undefined;
      return;
    }

    this.#value = new OpenValue(this.#line, this.#indent);
    if (byte === OPEN_ARRAY && !isInArray) {
      this.#state = 'after-bracket';
    } else if (isOpeningBracket(byte) || byte === QUOTE) {
      this.#state = 'in-json';
      this.#value.json.read(byte);
    } else if (isInArray) {
      this.#state = 'in-literal';
    } else {
      this.#state = 'in-text';
      if (byte === BYTE_ORDER_MARK[0]) this.#value.markLength = 1;
    }
  }

  /** Decides by the first byte after a `[`, blanks aside, what that bracket has started. */
  #chooseArrayOrText(byte: number): void {
    const isArray = isLineEnd(byte) || isOpeningBracket(byte) || byte === QUOTE || byte === CLOSE_ARRAY;
    if (isArray) {
      this.#arrayLine = this.#value.line;
      this.#state = 'between-values';
    } else {
      this.#state = 'in-text';
    }
  }

  #readJson(byte: number): void {
    const value = this.#value;
    if (this.#line === value.line && !isBlank(byte) && !isLineEnd(byte)) value.isCompact = true;
    value.json.read(byte);
  }

  #endsUnquotedValue(byte: number): boolean {
    if (isLineEnd(byte)) return true;
    return this.#state === 'in-literal' && (byte === COMMA || byte === CLOSE_ARRAY);
  }

  /** Drops a byte-order mark before any value, since files that were joined have one on later lines too. */
  #skipByteOrderMark(byte: number): void {
    const value = this.#value;
    value.markLength = byte === BYTE_ORDER_MARK[value.markLength] ? value.markLength + 1 : 0;
    if (value.markLength === BYTE_ORDER_MARK.length) this.#state = 'between-values';
  }

  /** Adds bytes to the open value, unless it has passed a limit. */
  #keep(part: Uint8Array): void {
    const value = this.#value;
    value.size += part.length;
    if (value.json.members > MAX_MEMBERS) this.#rejectValue('it has more than 500,000 members');
    if (value.size > MAX_VALUE_BYTES) this.#rejectValue('it is larger than 64 MiB');
    if (!value.isRejected) value.parts.push(part);
  }

  #finishValue(lastPart: Uint8Array): void {
    this.#keep(lastPart);
    const { parts, line, isRejected } = this.#value;
    if (!isRejected) {
      const type = this.#state === 'in-text' ? 'text' : 'json';
      const bytes = parts.length === 1 ? lastPart : Buffer.concat(parts);
      this.#finished.push({ type, line, bytes });
    }
    this.#state = 'between-values';
  }

  #abandonValue(): void {
    this.#rejectValue('this record is cut short');
    this.#state = 'between-values';
  }

  /** Reports the open value as bad, once, and frees its bytes. */
  #rejectValue(reason: string): void {
    const value = this.#value;
    if (!value.isRejected) this.#finished.push({ type: 'bad', line: value.line, reason });
    value.isRejected = true;
    value.parts = [];
  }
}
