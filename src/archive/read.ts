import { isAbsolute, normalize } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import type { Extract, Header as TarHeader } from 'tar-stream';
import { isObject } from '../iter/fields.js';
import { codeOf, Problem, reasonOf } from '../problem.js';
import {
  CHECKSUM,
  FILES,
  FORMAT,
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
  VERSION,
  VOID,
} from './format.js';

/** Takes the members of one item. It must not throw. */
export type Receiver = (member: TarMember, content: AsyncIterable<Buffer> | Buffer[]) => Promise<void>;

export interface StoredItem {
  number: number;
  header: Header;
  manifest: Manifest;
  /** Call it once, before the next item is asked for. What was received counts only if it gives `whole`. */
  unpack: (receive?: Receiver) => Promise<'whole' | 'void' | 'damaged'>;
}

type TarEntry = AsyncIterable<Buffer> & { header: TarHeader };

const LARGEST_TEXT = 2 ** 28;

/** It leads nowhere but down from the top. */
export const isCleanPath = (path: unknown): path is string =>
  typeof path === 'string' && isAbsolute(path) && normalize(path) === path && !/\/$|\0/.test(path);

const isListOf = (value: unknown, fits: (each: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(fits);

function isManifest(value: unknown): value is Manifest {
  const has =
    (...fields: string[]) =>
    (each: unknown): boolean =>
      isObject(each) && fields.every((field) => isCleanPath(each[field]));
  return (
    isObject(value) &&
    isListOf(
      value.trees,
      (tree) => has('path')(tree) && isCleanPath((tree as Manifest['trees'][0]).foundAt ?? '/a'),
    ) &&
    isListOf(value.stores, has('path')) &&
    isListOf(value.checkouts, has('path', 'workTree', 'gitDir', 'commonDir')) &&
    isListOf(value.samples, Array.isArray)
  );
}

function parsed(text: Buffer): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}

/** Reads an archive as a stream. All that is wrong with the stream itself is thrown as a `Problem`. */
export class ArchiveReader {
  readonly #name: string;
  readonly #entries: AsyncIterator<TarEntry>;
  readonly #extract: Extract;
  readonly #samples = new Map<string, Buffer>();
  #failure: unknown;
  #isOurs = false;

  /** `name` is what messages call it. */
  static async open(input: AsyncIterable<Buffer>, name: string): Promise<ArchiveReader> {
    return new ArchiveReader(input, name, (await import('tar-stream')).extract());
  }

  private constructor(input: AsyncIterable<Buffer>, name: string, extract: Extract) {
    this.#name = name;
    this.#extract = extract;
    this.#entries = (extract as AsyncIterable<unknown>)[Symbol.asyncIterator]() as AsyncIterator<TarEntry>;
    const feed = async (chunks: AsyncIterable<Buffer>): Promise<void> => {
      for await (const chunk of chunks) {
        if (extract.destroyed) return;
        if (!extract.write(chunk)) await this.#drained();
      }
    };
    // What came before a cut is still good, so the tar is ended and not destroyed.
    void pipeline(input, createGunzip({ chunkSize: 2 ** 16 }), feed)
      .catch((error: unknown) => {
        this.#failure = error;
      })
      .then(() => extract.end(undefined));
  }

  async *items(): AsyncGenerator<StoredItem, void> {
    try {
      const header = await this.#header();
      let entry = await this.#next();
      for (; entry.header.name !== LIST; entry = await this.#next()) {
        const { name } = entry.header;
        const isSample = name.startsWith(SAMPLES);
        const number = Number.parseInt(name, 10);
        if (!isSample && name !== `${number}/${MANIFEST}`) throw this.#refused(name);
        const text = await this.#text(entry);
        if (isSample) {
          this.#samples.set(sampleId(text), text);
          continue;
        }
        const manifest = parsed(text);
        if (!isManifest(manifest))
          throw this.#damaged(`${name} is no manifest, or names a path that leads elsewhere`);
        yield {
          number,
          header,
          manifest,
          unpack: (receive) => this.#unpack(number, text, manifest, receive),
        };
      }
      await this.#end(entry);
    } finally {
      this.#extract.destroy();
    }
  }

  async #header(): Promise<Header> {
    const first = await this.#next();
    const header = first.header.name === HEADER ? parsed(await this.#text(first)) : undefined;
    if (!isObject(header) || header.format !== FORMAT) throw this.#foreign();
    if (Number(header.version) > VERSION) {
      const cause = `has format version ${header.version}, and this ggman reads up to ${VERSION}`;
      throw new Problem('failed', `${this.#name} ${cause}; upgrade ggman`);
    }
    this.#isOurs = true;
    if (typeof header.home !== 'string' || !isListOf(header.roots, (root) => typeof root === 'string'))
      throw this.#damaged(`${HEADER} is incomplete`);
    return header as unknown as Header;
  }

  async #unpack(
    number: number,
    text: Buffer,
    manifest: Manifest,
    receive?: Receiver,
  ): ReturnType<StoredItem['unpack']> {
    const checksum = startChecksum(text);
    const prefix = `${number}/${FILES}`;
    let entry = await this.#next();
    for (; entry.header.name.startsWith(`${prefix}/`); entry = await this.#next()) {
      const { name, type, mode, mtime, size, linkname } = entry.header;
      if (type !== 'file' && type !== 'directory' && type !== 'symlink') throw this.#refused(name);
      const path = name.slice(prefix.length).replace(/\/$/, '');
      const member = { path, type, mode, mtime: mtime.getTime() / 1000, size, target: linkname ?? undefined };
      checksum.update(summaryOf(member));
      const chunks = this.#chunks(entry, (chunk) => checksum.update(chunk));
      // A receiver that stops early must not end the stream.
      await receive?.(member, { [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) });
      while (!(await chunks.next()).done);
    }
    const { name } = entry.header;
    if (name !== `${number}/${CHECKSUM}` && name !== `${number}/${VOID}`) throw this.#refused(name);
    const expected = (await this.#text(entry)).toString().trim();
    if (name.endsWith(VOID)) return 'void';
    if (expected !== checksum.digest('hex')) return 'damaged';
    for (const [path, id, mode] of manifest.samples) {
      const content = this.#samples.get(id);
      if (!content) return 'damaged';
      await receive?.({ path, type: 'file', mode, mtime: Date.now() / 1000, size: content.length }, [
        content,
      ]);
    }
    return 'whole';
  }

  /** Gzip's own checksum comes last. */
  async #end(list: TarEntry): Promise<void> {
    await this.#text(list);
    const { done, value } = await this.#entries.next().catch((error: unknown) => this.#throw(error));
    if (!done) throw this.#refused(value.header.name);
    if (this.#failure) this.#throw(this.#failure);
  }

  async #next(): Promise<TarEntry> {
    const { done, value } = await this.#entries.next().catch((error: unknown) => this.#throw(error));
    return done ? this.#throw(undefined) : value;
  }

  async *#chunks(entry: TarEntry, onChunk?: (chunk: Buffer) => void): AsyncGenerator<Buffer, void> {
    try {
      for await (const chunk of entry) {
        onChunk?.(chunk);
        yield chunk;
      }
    } catch (error) {
      this.#throw(error);
    }
  }

  async #text(entry: TarEntry): Promise<Buffer> {
    if (entry.header.size > LARGEST_TEXT) throw this.#damaged(`${entry.header.name} is too large`);
    const chunks: Buffer[] = [];
    for await (const chunk of this.#chunks(entry)) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  #drained(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.#extract.off('drain', done).off('close', done);
        resolve();
      };
      this.#extract.on('drain', done).on('close', done);
    });
  }

  /** `error` is the tar's, or undefined where that has ended. The cause may lie before it, with the file or with gzip. */
  #throw(error: unknown): never {
    const code = codeOf(this.#failure);
    if (this.#failure && !code?.startsWith('Z_'))
      throw new Problem('failed', `cannot read ${this.#name}: ${reasonOf(this.#failure)}; check the path`);
    const hasEnded = error === undefined || /end of data/.test(reasonOf(error));
    if (this.#failure ? code === 'Z_BUF_ERROR' : hasEnded && this.#isOurs)
      throw new Problem(
        'failed',
        `${this.#name} is cut short, and the rest of it is missing; copy or save it again`,
      );
    throw this.#isOurs ? this.#damaged(reasonOf(this.#failure ?? error)) : this.#foreign();
  }

  #foreign(): Problem {
    return new Problem(
      'failed',
      `${this.#name} is no archive of "ggman save"; if it is encrypted, decrypt it first`,
    );
  }

  #damaged(cause: string): Problem {
    return new Problem(
      'failed',
      `${this.#name} is damaged (${cause}), and the rest of it was not read; use another copy`,
    );
  }

  #refused(member: string): Problem {
    return this.#damaged(`its member ${member} does not belong there, and is refused`);
  }
}
