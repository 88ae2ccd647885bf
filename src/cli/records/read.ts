import { isUtf8 } from 'node:buffer';
import type { RepoRecord } from '../../fleet/record.js';
import { streamToUtf8 } from '../../iter/encoding.js';
import { Problem } from '../../problem.js';
import { type Piece, Splitter } from './splitter.js';
import { isText, whyNoRecord } from './validate.js';

type Decoded = { value: RepoRecord | string } | { reason: string };

/** After so many, the input is something else altogether. */
const MOST_BAD_IN_ROW = 1000;

function asPath(text: string): Decoded {
  return text && isText(text)
    ? { value: text }
    : { reason: 'it is empty, too long or has a NUL, and so is no path' };
}

function decode(piece: Piece): Decoded {
  if (piece.type === 'bad') return piece;
  const bytes = Buffer.from(piece.bytes.buffer, piece.bytes.byteOffset, piece.bytes.length);
  if (!isUtf8(bytes)) return { reason: 'it is not UTF-8; save the input as UTF-8' };
  const text = bytes.toString();
  if (piece.type === 'bare') {
    return /^(?:#|\/\/ |```)/.test(text) ? { reason: 'the input takes no comments or fences' } : asPath(text);
  }
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the line, which may hold a password.
    return { reason: 'it is not valid JSON' };
  }
  if (typeof value === 'string') return asPath(value);
  const reason = whyNoRecord(value);
  return reason ? { reason } : { value: value as RepoRecord };
}

/** The records, and the bare paths or URLs, in a stream. A bad one is reported and skipped. */
export async function* readRecords(
  input: AsyncIterable<Uint8Array>,
  onBadLine: (message: string) => void,
): AsyncGenerator<RepoRecord | string, void> {
  const splitter = new Splitter();
  let badInRow = 0;

  function* valuesOf(pieces: readonly Piece[]): Generator<RepoRecord | string, void> {
    for (const piece of pieces) {
      const decoded = decode(piece);
      badInRow = 'value' in decoded ? 0 : badInRow + 1;
      if (badInRow > MOST_BAD_IN_ROW)
        throw new Problem(
          'failed',
          `stopped after ${MOST_BAD_IN_ROW} bad values in a row; check what the input is`,
        );
      if ('value' in decoded) yield decoded.value;
      else onBadLine(`skipped line ${piece.line} of the input: ${decoded.reason}`);
    }
  }

  for await (const chunk of streamToUtf8(input, 'the input')) {
    for (const value of valuesOf(splitter.push(chunk))) yield value;
  }
  yield* valuesOf(splitter.end());
}
