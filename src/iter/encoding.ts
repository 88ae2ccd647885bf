import { Problem } from '../problem.js';

const SNIFFED_BYTES = 4;

/** Converts one chunk after another; called with none, it gives what it still holds. */
type Transcoder = (chunk?: Uint8Array) => Uint8Array;

function fromUtf16(encoding: 'utf-16le' | 'utf-16be'): Transcoder {
  const decoder = new TextDecoder(encoding);
  return (chunk) => Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
}

/** UTF-16 shows in its byte-order mark or, without one, in the zero bytes of ASCII text. */
function transcoderFor([a, b, c, d]: Uint8Array, name: string): Transcoder {
  const isUtf32 = (c === 0 && d === 0 && (b === 0 || b === 0xfe)) || (a === 0 && b === 0);
  if (isUtf32) throw new Problem('failed', `${name} is UTF-32 or not text; save it as UTF-8`);
  if ((a === 0xff && b === 0xfe) || (b === 0 && d === 0)) return fromUtf16('utf-16le');
  if ((a === 0xfe && b === 0xff) || (a === 0 && c === 0)) return fromUtf16('utf-16be');
  return (chunk) => chunk ?? new Uint8Array();
}

/** The same text as UTF-8. A UTF-8 byte-order mark stays: joined files have them on later lines too. */
export function toUtf8(bytes: Uint8Array, name: string): Uint8Array {
  const transcode = transcoderFor(bytes, name);
  return Buffer.concat([transcode(bytes), transcode()]);
}

/** `toUtf8` for a stream, however its bytes are split. */
export async function* streamToUtf8(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
): AsyncGenerator<Uint8Array, void> {
  let start: Uint8Array = new Uint8Array();
  let transcode: Transcoder | undefined;
  for await (const chunk of chunks) {
    if (transcode) {
      yield transcode(chunk);
      continue;
    }
    start = Buffer.concat([start, chunk]);
    if (start.length < SNIFFED_BYTES) continue;
    transcode = transcoderFor(start, name);
    yield transcode(start);
  }
  yield transcode ? transcode() : toUtf8(start, name);
}
