// Reads a file in pieces, so that its size does not matter for memory.

import { closeSync, constants, openSync, readSync } from 'node:fs';
import { encodeFileName } from './raw-names.js';

const CHUNK_BYTES = 256 * 1024;

interface Hash {
  update: (chunk: Buffer) => unknown;
  digest: (encoding: 'hex') => string;
}

/** Opens a file for reading. If a named pipe has taken the file's place, this does not wait for a writer. */
export function openFile(path: string): number {
  return openSync(encodeFileName(path), constants.O_RDONLY | constants.O_NONBLOCK);
}

/** The first `size` bytes of an open file, or as many as it has. */
export function* chunksFrom(descriptor: number, size: number): Generator<Buffer, void> {
  let remaining = size;
  while (remaining > 0) {
    const chunk = Buffer.allocUnsafe(Math.min(remaining, CHUNK_BYTES));
    const length = readSync(descriptor, chunk);
    if (length === 0) return;
    remaining -= length;
    yield chunk.subarray(0, length);
  }
}

/** `chunksFrom` for a path. */
export function* chunksOf(path: string, size: number): Generator<Buffer, void> {
  const descriptor = openFile(path);
  try {
    yield* chunksFrom(descriptor, size);
  } finally {
    closeSync(descriptor);
  }
}

/** Adds a file to a hash, and returns the digest. `yieldToEventLoop` lets a Ctrl-C interrupt a large file. */
export async function digestOf(
  hash: Hash,
  file: { path: string; size: number },
  yieldToEventLoop: () => Promise<void> | undefined,
): Promise<string> {
  for (const chunk of chunksOf(file.path, file.size)) {
    hash.update(chunk);
    await yieldToEventLoop();
  }
  return hash.digest('hex');
}
