// Reads a CANFILE or a file of patterns, with a limit on its size.
import { closeSync, openSync, readSync } from 'node:fs';
import { Problem } from '../problem.js';
import { type ListLine, listLines } from '../url/list-file.js';

/** Room for some 100,000 patterns. A larger file was named by mistake, and parsing it could take gigabytes. */
const MAX_MIB = 4;
const MAX_BYTES = MAX_MIB * 2 ** 20;
const CHUNK_BYTES = 2 ** 16;

/** The file may be a pipe, as in `--from-file <(…)`, so its size shows only while it is read. */
function readWithinLimit(path: string): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  const descriptor = openSync(path, 'r');
  try {
    while (size <= MAX_BYTES) {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(descriptor, buffer);
      if (length === 0) return Buffer.concat(chunks);
      // A pipe may give a few bytes at a time, and a copy does not keep the whole buffer alive.
      chunks.push(Buffer.from(buffer.subarray(0, length)));
      size += length;
    }
  } finally {
    closeSync(descriptor);
  }
  throw new Problem('failed', `it is larger than ${MAX_MIB} MiB; check that it is the right file`);
}

/** The lines that are neither empty nor comments. Errors call the file "it", since the caller names it. */
export function readListFile(path: string): ListLine[] {
  return listLines(readWithinLimit(path), 'it');
}
