// Unpacks gzip (RFC 1952), and yields every byte that comes before a fault. Node's own gunzip drops its last 64 KiB
// of output when the final checksum is wrong or text follows the stream, and that is all of a small archive. So this
// file reads gzip's header and trailer, and leaves only the compressed data between them to zlib.

import { crc32, createInflateRaw, type InflateRaw } from 'node:zlib';

const MAGIC = Buffer.of(0x1f, 0x8b);
const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const FLAG = { headerChecksum: 2, extraField: 4, fileName: 8, comment: 16 };
/** All that one slice unpacks to is held in memory, and that can be a thousand times its size. */
const SLICE_BYTES = 2 ** 15;
const OUTPUT_CHUNK_BYTES = 2 ** 16;

/** The input has ended in the middle of a gzip stream. */
export class GzipCutShort extends Error {}

/** The compressed data, or its checksum, is wrong. */
export class GzipDamaged extends Error {}

/** Something about the input that is unusual, but costs nothing. */
export type GzipOddity = 'not-compressed' | 'trailing-bytes';

/** A stream of bytes from which the caller takes as many as it needs. */
class ByteReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #buffered: Buffer = Buffer.alloc(0);

  constructor(input: AsyncIterable<Buffer>) {
    this.#chunks = input[Symbol.asyncIterator]();
  }

  /** At least so many of the next bytes, unless the input ends first. They stay to be read. */
  async peek(length: number): Promise<Buffer> {
    while (this.#buffered.length < length) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      this.#buffered = Buffer.concat([this.#buffered, value]);
    }
    return this.#buffered;
  }

  skip(length: number): void {
    this.#buffered = this.#buffered.subarray(length);
  }

  async read(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    if (bytes.length < length) throw new GzipCutShort();
    this.skip(length);
    return bytes.subarray(0, length);
  }

  /** All the bytes that are left. */
  async *rest(): AsyncGenerator<Buffer, void> {
    for (let bytes = await this.peek(1); bytes.length > 0; bytes = await this.peek(1)) {
      this.skip(bytes.length);
      yield bytes;
    }
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}

async function isAtGzipHeader(reader: ByteReader): Promise<boolean> {
  const bytes = await reader.peek(MAGIC.length);
  return bytes.subarray(0, MAGIC.length).equals(MAGIC);
}

async function skipNulTerminated(reader: ByteReader): Promise<void> {
  for (;;) {
    const bytes = await reader.peek(1);
    if (bytes.length === 0) throw new GzipCutShort();
    const end = bytes.indexOf(0);
    reader.skip(end < 0 ? bytes.length : end + 1);
    if (end >= 0) return;
  }
}

async function skipHeader(reader: ByteReader): Promise<void> {
  const header = await reader.read(HEADER_BYTES);
  const flags = header.readUInt8(3);
  if (flags & FLAG.extraField) {
    const length = await reader.read(2);
    await reader.read(length.readUInt16LE());
  }
  if (flags & FLAG.fileName) await skipNulTerminated(reader);
  if (flags & FLAG.comment) await skipNulTerminated(reader);
  if (flags & FLAG.headerChecksum) await reader.read(2);
}

/** Resolves when zlib is done with the slice, with zlib's error if there is one. */
function writeSlice(inflate: InflateRaw, slice: Buffer): Promise<Error | undefined> {
  return new Promise((resolve) => {
    inflate.once('error', resolve);
    inflate.write(slice, (error) => {
      if (!error) inflate.off('error', resolve);
      resolve(error ?? undefined);
    });
  });
}

/** Unpacks the compressed data of one gzip stream, and leaves the reader at the trailer. */
async function* inflateData(reader: ByteReader): AsyncGenerator<Buffer, void> {
  const inflate = createInflateRaw({ chunkSize: OUTPUT_CHUNK_BYTES });
  const output: Buffer[] = [];
  inflate.on('data', (chunk: Buffer) => output.push(chunk));
  try {
    for (;;) {
      const bytes = await reader.peek(1);
      if (bytes.length === 0) throw new GzipCutShort();
      const slice = bytes.subarray(0, SLICE_BYTES);
      const usedBefore = inflate.bytesWritten;
      const error = await writeSlice(inflate, slice);
      yield* output.splice(0);
      if (error) throw new GzipDamaged(error.message);
      const used = inflate.bytesWritten - usedBefore;
      reader.skip(used);
      // zlib takes nothing beyond the end of its data.
      if (used < slice.length) return;
    }
  } finally {
    inflate.destroy();
  }
}

async function* unpackStream(reader: ByteReader): AsyncGenerator<Buffer, void> {
  await skipHeader(reader);
  let checksum = 0;
  let size = 0;
  for await (const chunk of inflateData(reader)) {
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    yield chunk;
  }
  const trailer = await reader.read(TRAILER_BYTES);
  const isRight = trailer.readUInt32LE(0) === checksum && trailer.readUInt32LE(4) === size % 2 ** 32;
  if (!isRight) throw new GzipDamaged("gzip's checksum is wrong");
}

/** Input that is not gzip passes as it is: a browser or a mail program may have unpacked the archive on its way. */
export async function* gunzip(
  input: AsyncIterable<Buffer>,
  onOddity: (oddity: GzipOddity) => void,
): AsyncGenerator<Buffer, void> {
  const reader = new ByteReader(input);
  try {
    const start = await reader.peek(MAGIC.length);
    if (start.length < MAGIC.length) throw new GzipCutShort();
    if (!(await isAtGzipHeader(reader))) {
      onOddity('not-compressed');
      yield* reader.rest();
      return;
    }
    // A gzip file may be several streams in a row.
    while (await isAtGzipHeader(reader)) yield* unpackStream(reader);
    for await (const bytes of reader.rest()) {
      // A tape or a block device pads with zeros.
      if (bytes.every((byte) => byte === 0)) continue;
      onOddity('trailing-bytes');
      return;
    }
  } finally {
    await reader.close();
  }
}
