// How git packs numbers and content.
import { NeedsGit } from '../disk/needs-git.js';

export const LARGEST_OBJECT = 2 ** 24;

/** The number that starts at `start`, as in a delta's offset and in index version 4, and the position after it. */
export function readOffset(bytes: Buffer, start: number): [value: number, end: number] {
  let at = start;
  let byte = bytes.readUInt8(at++);
  let value = byte & 127;
  while (byte & 128) {
    byte = bytes.readUInt8(at++);
    value = (value + 1) * 128 + (byte & 127);
  }
  return [value, at];
}

/** A delta is two sizes, then orders to copy from the base or to insert. */
export function applyDelta(base: Buffer, delta: Buffer): Buffer {
  let at = 0;
  const readSize = (): number => {
    let size = 0;
    for (let scale = 1, byte = 128; byte & 128; scale *= 128) {
      byte = delta.readUInt8(at++);
      size += (byte & 127) * scale;
    }
    return size;
  };
  // Each bit of the order says whether one byte of the number follows.
  const readMarked = (marks: number): number => {
    let value = 0;
    for (let bit = 0; marks >> bit; bit++)
      if ((marks >> bit) & 1) value += delta.readUInt8(at++) * 256 ** bit;
    return value;
  };

  const [baseSize, size] = [readSize(), readSize()];
  if (baseSize !== base.length || size > LARGEST_OBJECT) throw new NeedsGit('a delta does not fit its base');
  const result = Buffer.allocUnsafe(size);
  let filled = 0;
  while (at < delta.length) {
    const order = delta.readUInt8(at++);
    if (order & 128) {
      const from = readMarked(order & 15);
      filled += base.copy(result, filled, from, from + (readMarked((order >> 4) & 7) || 0x10000));
    } else {
      filled += delta.copy(result, filled, at, at + order);
      at += order;
    }
  }
  if (filled !== size) throw new NeedsGit('a delta is damaged');
  return result;
}
