import { closeSync, constants, openSync, readSync } from 'node:fs';
import { encodeFileName } from './raw-names.js';

const CHUNK_BYTES = 2 ** 18;

/** Opens what was a file a moment ago: a pipe that has taken its place does not make this wait. */
export const openFile = (path: string): number =>
  openSync(encodeFileName(path), constants.O_RDONLY | constants.O_NONBLOCK);

/** The first `size` bytes of an open file, or as many as it has. */
export function* chunksFrom(descriptor: number, size: number): Generator<Buffer, void> {
  for (let left = size; left > 0; ) {
    const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
    const length = readSync(descriptor, chunk);
    if (length === 0) return;
    left -= length;
    yield chunk.subarray(0, length);
  }
}

export function* chunksOf(path: string, size: number): Generator<Buffer, void> {
  const descriptor = openFile(path);
  try {
    yield* chunksFrom(descriptor, size);
  } finally {
    closeSync(descriptor);
  }
}

/** Hashes a file after what the hash already holds. `breathe` lets signals have their turn. */
export async function digestOf(
  hash: { update: (chunk: Buffer) => unknown; digest: (encoding: 'hex') => string },
  file: { path: string; size: number },
  breathe: () => Promise<void> | undefined,
): Promise<string> {
  for (const chunk of chunksOf(file.path, file.size)) {
    hash.update(chunk);
    await breathe();
  }
  return hash.digest('hex');
}
