// Converts input to UTF-8. Windows editors and PowerShell's `>` save text as UTF-16.

import { Problem } from '../problem.js';

/** The first four bytes tell the encoding. */
const BYTES_TO_DETECT = 4;

/** Converts one chunk after another. Called without a chunk, it returns what it still holds. */
type Transcoder = (chunk?: Uint8Array) => Uint8Array;

/**
 * The same text as UTF-8. `name` is what messages call it. A UTF-8 byte-order mark is left for the caller,
 * since joined files have such marks on later lines too.
 */
export function toUtf8(bytes: Uint8Array, name: string): Uint8Array {
  const transcode = transcoderFor(bytes, name);
  return Buffer.concat([transcode(bytes), transcode()]);
}

/** `toUtf8` for a stream, however its bytes are split into chunks. */
export async function* streamToUtf8(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
): AsyncGenerator<Uint8Array, void> {
  let firstBytes: Uint8Array = new Uint8Array();
  let transcode: Transcoder | undefined;
  for await (const chunk of chunks) {
    if (transcode) {
      yield transcode(chunk);
      continue;
    }
    firstBytes = Buffer.concat([firstBytes, chunk]);
    if (firstBytes.length < BYTES_TO_DETECT) continue;
    transcode = transcoderFor(firstBytes, name);
    yield transcode(firstBytes);
  }
  yield transcode ? transcode() : toUtf8(firstBytes, name);
}

/**
 * UTF-16 and UTF-32 show in their byte-order mark or, without one, in the zero bytes around ASCII letters.
 */
function transcoderFor(start: Uint8Array, name: string): Transcoder {
  const areZero = (...positions: number[]): boolean => positions.every((position) => start[position] === 0);

  const isUtf32LittleEndian = areZero(2, 3) && (start[1] === 0 || start[1] === 0xfe);
  const isUtf32BigEndian = areZero(0, 1);
  if (isUtf32LittleEndian || isUtf32BigEndian) {
    throw new Problem('failed', `${name} is UTF-32 or not text; save it as UTF-8`);
  }

  const hasLittleEndianMark = start[0] === 0xff && start[1] === 0xfe;
  if (hasLittleEndianMark || areZero(1, 3)) return fromUtf16('utf-16le');
  const hasBigEndianMark = start[0] === 0xfe && start[1] === 0xff;
  if (hasBigEndianMark || areZero(0, 2)) return fromUtf16('utf-16be');
  return (chunk) => chunk ?? new Uint8Array();
}

function fromUtf16(encoding: 'utf-16le' | 'utf-16be'): Transcoder {
  const decoder = new TextDecoder(encoding);
  return (chunk) => Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
}
