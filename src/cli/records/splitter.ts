// Cuts a byte stream into its values: JSON on one line or many, the members of an array, and bare lines.

export type Piece =
  { type: 'json' | 'bare'; line: number; bytes: Uint8Array } | { type: 'bad'; line: number; reason: string };

const LARGEST_VALUE = 64 * 2 ** 20;
const DEEPEST_NESTING = 200;
/** Each costs far more memory as a value than as text. */
const MOST_MEMBERS = 500_000;

const [NUL, TAB, LF, CR, SPACE, QUOTE, COMMA] = [0x00, 0x09, 0x0a, 0x0d, 0x20, 0x22, 0x2c];
const [OPEN_ARRAY, BACKSLASH, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5c, 0x5d, 0x7b, 0x7d];
const BOM = [0xef, 0xbb, 0xbf];

const isLineEnd = (byte: number): boolean => byte === LF || byte === CR || byte === NUL;
const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;

export class Splitter {
  /** `bracket` follows a `[` that may open an array or start a path; `member` is a non-JSON one in an array. */
  #state: 'between' | 'bracket' | 'json' | 'bare' | 'member' = 'between';
  #pieces: Piece[] = [];
  #line = 1;
  #previousByte = LF;
  /** The line's blanks so far, or undefined after its first other byte. */
  #indent: number | undefined = 0;
  #lineIndent = 0;
  #arrayLine: number | undefined;

  // The value under way.
  #parts: Uint8Array[] = [];
  #size = 0;
  #startLine = 0;
  #startIndent = 0;
  #markBytes = 0;
  /** It has more than its bracket on its first line. */
  #isCompact = false;
  #isRefused = false;
  #depth = 0;
  #members = 0;
  #isInString = false;
  #isEscaped = false;

  /** The pieces that end in this chunk. */
  push(chunk: Uint8Array): Piece[] {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      if (this.#isInString && byte > CR) {
        if (this.#isEscaped) this.#isEscaped = false;
        else if (byte === BACKSLASH) this.#isEscaped = true;
        else if (byte === QUOTE) this.#isInString = false;
        if (!this.#isInString && this.#depth === 0) this.#finish(chunk.subarray(start, at + 1));
        this.#previousByte = byte;
        continue;
      }
      const startsLine = this.#trackIndent(byte);
      if (this.#state === 'bracket' && !isBlank(byte)) this.#settleBracket(byte);
      if (this.#state === 'json' && startsLine && !this.#continuesValue(byte)) this.#abandon();

      if (this.#state === 'bare' && this.#isByteOrderMark(byte)) this.#reset();
      else if (this.#state === 'between') {
        start = at;
        this.#begin(byte);
      } else if (this.#state === 'json') {
        if (this.#endsJson(byte)) this.#finish(chunk.subarray(start, at + 1));
      } else if (isLineEnd(byte) || (this.#state === 'member' && (byte === COMMA || byte === CLOSE_ARRAY))) {
        this.#finish(chunk.subarray(start, at));
        this.#begin(byte);
      }
      if (byte === CR || byte === NUL || (byte === LF && this.#previousByte !== CR)) this.#line++;
      this.#previousByte = byte;
    }
    if (this.#state !== 'between') this.#keep(chunk.subarray(start));
    return this.#pieces.splice(0);
  }

  /** What the end of the input completes or cuts short. */
  end(): Piece[] {
    const pieces = this.push(Uint8Array.of(LF));
    if (this.#state === 'json') this.#abandon();
    else if (this.#arrayLine !== undefined) {
      this.#pieces.push({ type: 'bad', line: this.#arrayLine, reason: 'this array is never closed' });
    }
    return [...pieces, ...this.#pieces.splice(0)];
  }

  /** True for the first byte of a line that is not blank. */
  #trackIndent(byte: number): boolean {
    if (isLineEnd(byte)) this.#indent = 0;
    else if (this.#indent !== undefined && isBlank(byte)) this.#indent++;
    else if (this.#indent !== undefined) {
      this.#lineIndent = this.#indent;
      this.#indent = undefined;
      return true;
    }
    return false;
  }

  #begin(byte: number): void {
    const isInArray = this.#arrayLine !== undefined;
    const isSeparator = byte === COMMA && (isInArray || this.#previousByte === CLOSE_OBJECT);
    if (isLineEnd(byte) || isBlank(byte) || isSeparator) return;
    if (byte === CLOSE_ARRAY && isInArray) {
      this.#arrayLine = undefined;
      return;
    }
    const isJson = byte === OPEN_OBJECT || byte === QUOTE || (byte === OPEN_ARRAY && isInArray);
    this.#state = isJson ? 'json' : isInArray ? 'member' : byte === OPEN_ARRAY ? 'bracket' : 'bare';
    this.#startLine = this.#line;
    this.#startIndent = this.#lineIndent;
    this.#markBytes = byte === BOM[0] ? 1 : 0;
    this.#members = 0;
    this.#isCompact = false;
    this.#isRefused = false;
    this.#isInString = byte === QUOTE;
    this.#depth = isJson && byte !== QUOTE ? 1 : 0;
  }

  /** True for the last byte of a mark at the start of a value, where joined files have them too. */
  #isByteOrderMark(byte: number): boolean {
    this.#markBytes = this.#markBytes > 0 && byte === BOM[this.#markBytes] ? this.#markBytes + 1 : 0;
    return this.#markBytes === BOM.length;
  }

  #settleBracket(byte: number): void {
    const opensArray = isLineEnd(byte) || [OPEN_OBJECT, QUOTE, OPEN_ARRAY, CLOSE_ARRAY].includes(byte);
    if (!opensArray) {
      this.#state = 'bare';
      return;
    }
    this.#arrayLine = this.#startLine;
    this.#reset();
  }

  /** By its layout, a line either goes on with an open value or shows that the value was cut short. */
  #continuesValue(byte: number): boolean {
    if (
      this.#lineIndent > this.#startIndent ||
      byte === CLOSE_OBJECT ||
      byte === CLOSE_ARRAY ||
      byte === COMMA
    )
      return true;
    return !this.#isCompact && byte === QUOTE;
  }

  #endsJson(byte: number): boolean {
    if (isLineEnd(byte)) {
      this.#isInString = false;
      this.#isEscaped = false;
      return this.#depth === 0;
    }
    if (this.#isInString || isBlank(byte)) return false;
    this.#isCompact ||= this.#line === this.#startLine;
    const startsMember = byte === COMMA || byte === OPEN_OBJECT || byte === OPEN_ARRAY;
    if (startsMember && ++this.#members === MOST_MEMBERS) this.#refuse('it has more than 500,000 members');
    if (byte === QUOTE) this.#isInString = true;
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      if (++this.#depth > DEEPEST_NESTING) this.#refuse(`it is nested more than ${DEEPEST_NESTING} deep`);
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) return --this.#depth === 0;
    return false;
  }

  #keep(part: Uint8Array): void {
    this.#size += part.length;
    if (this.#size > LARGEST_VALUE) this.#refuse('it is larger than 64 MiB');
    if (!this.#isRefused) this.#parts.push(part);
  }

  #refuse(reason: string): void {
    if (!this.#isRefused) this.#pieces.push({ type: 'bad', line: this.#startLine, reason });
    this.#isRefused = true;
    this.#parts = [];
  }

  #abandon(): void {
    this.#refuse('this record is cut short');
    this.#reset();
  }

  #finish(last: Uint8Array): void {
    this.#keep(last);
    const bytes = this.#parts.length === 1 ? last : Buffer.concat(this.#parts);
    const type = this.#state === 'bare' ? 'bare' : 'json';
    if (!this.#isRefused) this.#pieces.push({ type, line: this.#startLine, bytes });
    this.#reset();
  }

  #reset(): void {
    this.#state = 'between';
    this.#parts = [];
    this.#size = 0;
    this.#isInString = false;
    this.#isEscaped = false;
  }
}
