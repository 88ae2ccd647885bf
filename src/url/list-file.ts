// Splits a file with one entry on each line, such as a CANFILE or a file of patterns, however an editor saved
// it.

import { toUtf8 } from '../iter/encoding.js';
import { Problem } from '../problem.js';

export interface ListLine {
  /** Counted from 1, for messages. */
  number: number;
  text: string;
}

const LINE_BREAK = /\r\n|\r|\n/;
const COMMENT_LINE = /^(?:#|;|\/\/|\\)/;
const TRAILING_COMMENT = /\s#.*/s;
/** Decoding puts U+FFFD for bytes that are not UTF-8. */
const NOT_TEXT = /[\0\uFFFD]/;

/** The lines that hold an entry, without comments and surrounding space. `file` is the name for messages. */
export function listLines(bytes: Uint8Array, file: string): ListLine[] {
  const content = Buffer.from(toUtf8(bytes, file)).toString();
  const lines: ListLine[] = [];
  for (const [index, line] of content.split(LINE_BREAK).entries()) {
    const number = index + 1;
    // `trim` also takes off a byte-order mark.
    const text = line.replace(TRAILING_COMMENT, '').trim();
    if (text === '' || COMMENT_LINE.test(text)) continue;
    if (NOT_TEXT.test(text))
      throw new Problem('failed', `line ${number} is not UTF-8 text; save the file as UTF-8`);
    lines.push({ number, text });
  }
  return lines;
}
