// `inflateSync` sets up a whole stream for each call, which costs four times as much as inflating a commit.
// So one stream's engine is used again and again, where this Node has the parts for that.
import { constants, createInflate, type Inflate, inflateSync } from 'node:zlib';
import { NeedsGit } from '../disk/needs-git.js';

interface Engine extends Inflate {
  _handle?: {
    reset: () => void;
    writeSync?: (
      flush: number,
      input: Buffer,
      from: number,
      length: number,
      output: Buffer,
      at: number,
      room: number,
    ) => void;
  } | null;
  /** Its first number is the room that the last write has left. */
  _writeState?: Uint32Array;
}

let engine: Engine | undefined;

/** The first `size` bytes of what was deflated, or fewer if it has no more. */
export function inflate(stored: Buffer, size: number, from = 0, length = stored.length): Buffer {
  // An error ends the stream.
  if (!engine || engine.destroyed) engine = createInflate().on('error', () => {});
  const { _handle: handle, _writeState: state } = engine;
  if (!handle?.writeSync || !state)
    return inflateSync(stored.subarray(from, from + length), {
      finishFlush: constants.Z_SYNC_FLUSH,
    }).subarray(0, size);
  const content = Buffer.allocUnsafe(size);
  handle.reset();
  handle.writeSync(constants.Z_SYNC_FLUSH, stored, from, length, content, 0, size);
  if (engine.destroyed) throw new NeedsGit('an object is damaged');
  return state[0] === 0 ? content : content.subarray(0, size - (state[0] ?? 0));
}
