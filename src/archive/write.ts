import { closeSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Pack } from 'tar-stream';
import { chunksFrom, openFile } from '../files/chunks.js';
import { Semaphore } from '../iter/semaphore.js';
import { Wakeup } from '../iter/wakeup.js';
import type { RepoRecord } from '../record/record.js';
import {
  CHECKSUM,
  FILES,
  HEADER,
  type Header,
  LIST,
  MANIFEST,
  type Manifest,
  SAMPLES,
  sampleId,
  startChecksum,
  summaryOf,
  type TarMember,
  VOID,
} from './format.js';

/** A member's bytes are its `content`, or else those of the file `source`, or else of the file at its path. */
export interface MemberToWrite extends TarMember {
  content?: Buffer;
  source?: string;
}

export interface ItemToWrite {
  manifest: Omit<Manifest, 'samples'>;
  /** A folder comes before what is in it. */
  entries: readonly MemberToWrite[];
  samples: readonly (MemberToWrite & { content: Buffer })[];
  /** Throws where what was written is not to be trusted after all. */
  confirm: () => void;
}

type Send = (chunk: Buffer) => Promise<void>;

/** tar-stream would take a mode of 0 for none, and drops this bit. */
const ANY_TYPE = 0o100000;
const PADDING = Buffer.alloc(2 ** 16);

/** Writes an archive as a stream, one item at a time. */
export class ArchiveWriter {
  /** Why nothing more can be written. */
  failure: unknown;
  readonly #pack: Pack;
  readonly #sent: Promise<void>;
  readonly #turn = new Semaphore(1);
  readonly #progress = new Wakeup();
  readonly #samples = new Set<string>();
  readonly #now = Math.floor(Date.now() / 1000);
  #items = 0;

  static async open(send: Send, header: Header): Promise<ArchiveWriter> {
    const writer = new ArchiveWriter((await import('tar-stream')).pack(), send);
    await writer.#text(HEADER, `${JSON.stringify(header)}\n`);
    return writer;
  }

  private constructor(pack: Pack, send: Send) {
    this.#pack = pack;
    const fail = (error: unknown): void => {
      this.failure ??= error;
      this.#progress.notify();
    };
    const sendAll = async (chunks: AsyncIterable<Buffer>): Promise<void> => {
      for await (const chunk of chunks) {
        // The pipeline would tell only that it was aborted.
        await send(chunk).catch(fail);
        if (this.failure) return;
      }
    };
    this.#sent = pipeline(pack as AsyncIterable<Buffer>, createGzip({ chunkSize: 2 ** 16 }), sendAll).catch(
      fail,
    );
  }

  /** What has been sent cannot be taken back, so an item that fails on the way is marked as void. */
  add({ manifest, entries, samples, confirm }: ItemToWrite): Promise<void> {
    return this.#turn.use(async () => {
      confirm();
      const listed: Manifest['samples'] = [];
      for (const { path, content, mode } of samples) listed.push([path, await this.#sample(content), mode]);
      const number = ++this.#items;
      const text = Buffer.from(`${JSON.stringify({ ...manifest, samples: listed })}\n`);
      const checksum = startChecksum(text);
      await this.#text(`${number}/${MANIFEST}`, text);
      try {
        for (const entry of entries) {
          checksum.update(summaryOf(entry));
          await this.#entry(`${number}/${FILES}${entry.path}`, entry, (chunk) => checksum.update(chunk));
        }
        confirm();
      } catch (error) {
        await this.#text(
          `${number}/${VOID}`,
          'This item could not be read to its end, and does not count.\n',
        );
        throw error;
      }
      await this.#text(`${number}/${CHECKSUM}`, `${checksum.digest('hex')}\n`);
    });
  }

  /** Resolves when all has been sent. */
  async finish(records: readonly RepoRecord[]): Promise<void> {
    await this.#text(LIST, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    this.#pack.finalize();
    await this.#sent;
    if (this.failure) throw this.failure;
  }

  /** Sends nothing more. */
  async close(): Promise<void> {
    this.#pack.destroy();
    await this.#sent;
  }

  async #sample(content: Buffer): Promise<string> {
    const id = sampleId(content);
    if (this.#samples.size < this.#samples.add(id).size) await this.#text(SAMPLES + id, content);
    return id;
  }

  #text(name: string, text: string | Buffer): Promise<void> {
    const content = Buffer.from(text);
    return this.#entry(name, {
      path: '',
      type: 'file',
      mode: 0o600,
      mtime: this.#now,
      size: content.length,
      content,
    });
  }

  async #entry(name: string, entry: MemberToWrite, onChunk?: (chunk: Buffer) => void): Promise<void> {
    const { type, mode, mtime, size, target, content, source = entry.path } = entry;
    if (this.failure) throw this.failure;
    const descriptor = type === 'file' && !content ? openFile(source) : undefined;
    let [isDone, isFull, left] = [false, false, size];
    const header = {
      name,
      type,
      size,
      mode: mode | ANY_TYPE,
      mtime: new Date(mtime * 1000),
      linkname: target,
    };
    const sink = this.#pack.entry(header, () => {
      isDone = true;
      this.#progress.notify();
    });
    sink.on('error', () => {});
    sink.on('drain', () => {
      isFull = false;
      this.#progress.notify();
    });
    const write = async (chunk: Buffer): Promise<void> => {
      left -= chunk.length;
      isFull = !sink.write(chunk);
      await this.#until(() => !isFull);
    };
    let failure: unknown;
    try {
      for (const chunk of descriptor === undefined
        ? [content ?? Buffer.of()]
        : chunksFrom(descriptor, size)) {
        onChunk?.(chunk);
        if (chunk.length > 0) await write(chunk);
      }
      if (left > 0) throw new Error(`${source} became shorter while it was read`);
    } catch (error) {
      failure = error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
    // Its header has promised that many bytes.
    while (left > 0) await write(PADDING.subarray(0, left));
    sink.end(undefined);
    await this.#until(() => isDone);
    if (failure) throw failure;
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!condition() && !this.failure) await this.#progress.wait();
    if (this.failure) throw this.failure;
  }
}
