import { closeSync, openSync, readSync } from 'node:fs';

export const SCRATCH_BYTES = 32768;
const scratch = Buffer.allocUnsafe(SCRATCH_BYTES);

/** Part of a file, in a buffer that the next call uses again. */
export function readAt(file: string, position: number, length = SCRATCH_BYTES): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    return scratch.subarray(0, readSync(descriptor, scratch, 0, length, position));
  } finally {
    closeSync(descriptor);
  }
}
