// Inflates git's objects with one zlib engine that is used again and again.
//
// `zlib.inflateSync` sets up a whole stream for each call, which costs four times as much as inflating a commit.
// On 210 real clones, a status takes 1.27 times as long that way. Reusing an engine needs two members of Node's
// zlib streams that are not documented. If a version of Node lacks them, we fall back on `inflateSync`.
import { constants, createInflate, type Inflate, inflateSync } from 'node:zlib';
import { NeedsGit } from '../disk/needs-git.js';

interface InflateInternals extends Inflate {
  _handle?: {
    reset: () => void;
    writeSync?: (
      flush: number,
      input: Buffer,
      inputStart: number,
      inputLength: number,
      output: Buffer,
      outputStart: number,
      outputLength: number,
    ) => void;
  } | null;
  /** The first number is how much of the output buffer the last write has left unused. */
  _writeState?: Uint32Array;
}

let sharedStream: InflateInternals | undefined;

/**
 * The first `size` bytes of the inflated data, or fewer if there are no more. The deflated data may be cut off
 * after those, or be followed by anything.
 */
export function inflate(input: Buffer, size: number, inputStart = 0, inputLength = input.length): Buffer {
  // Damaged data destroys the stream. It then also emits an error, which must not go unhandled.
  if (!sharedStream || sharedStream.destroyed) sharedStream = createInflate().on('error', () => {});
  const { _handle: engine, _writeState: state } = sharedStream;
  if (!engine?.writeSync || !state) {
    const deflated = input.subarray(inputStart, inputStart + inputLength);
    return inflateSync(deflated, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, size);
  }

  const output = Buffer.allocUnsafe(size);
  engine.reset();
  engine.writeSync(constants.Z_SYNC_FLUSH, input, inputStart, inputLength, output, 0, size);
  if (sharedStream.destroyed) throw new NeedsGit('an object is damaged');
  const unused = state[0] ?? 0;
  return unused === 0 ? output : output.subarray(0, size - unused);
}
