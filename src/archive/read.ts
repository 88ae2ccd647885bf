// Reads an archive as a stream, one item at a time. A fault ends the stream with a `Problem` that names its cause,
// and the items that were whole before it still count.

import type { Extract, Header as TarHeader } from 'tar-stream';
import { isObject } from '../iter/fields.js';
import { Problem, reasonOf } from '../problem.js';
import {
  checksumLine,
  FORMAT,
  HEADER_MEMBER,
  type Header,
  itemMemberNames,
  type Manifest,
  RECORDS_MEMBER,
  SAMPLES_PREFIX,
  sampleId,
  startChecksum,
  type TarMember,
  VERSION,
} from './format.js';
import { GzipCutShort, GzipDamaged, type GzipOddity, gunzip } from './gunzip.js';
import { exceededJsonLimit, LIMITS } from './limits.js';
import { isHeader, isManifest } from './validate.js';

export type MemberContent = AsyncIterable<Buffer> | Buffer[];

/** Takes one member of an item. It may leave the content unread. */
export type MemberReceiver = (member: TarMember, content: MemberContent) => Promise<void>;

/** `void` is an item that the writer gave up on, and `damaged` is one whose checksum is wrong. */
export type ItemState = 'whole' | 'void' | 'damaged';

export interface StoredItem {
  number: number;
  header: Header;
  manifest: Manifest;
  manifestBytes: number;
  /** Call this once, before asking for the next item. What was received counts only if the item is `whole`. */
  unpack: (receive?: MemberReceiver) => Promise<ItemState>;
}

type TarEntry = AsyncIterable<Buffer> & { header: TarHeader };

const ODDITIES: Record<GzipOddity, string> = {
  'not-compressed': 'has been gunzipped on its way, and was read as a plain tar',
  'trailing-bytes': "has other bytes after its end, such as a shell's logout message, which were ignored",
};

export class ArchiveReader {
  readonly #name: string;
  readonly #tar: Extract;
  readonly #entries: AsyncIterator<TarEntry>;
  /** Resolves when the input has ended or failed. */
  readonly #feeding: Promise<void>;
  readonly #samples = new Map<string, Buffer>();
  readonly #oddities: GzipOddity[] = [];
  /** Why the input could not be read or unpacked. */
  #inputError: unknown;
  #hasOurHeader = false;
  #hasReadAllMembers = false;

  /** Messages call the archive by `name`. */
  static async open(input: AsyncIterable<Buffer>, name: string): Promise<ArchiveReader> {
    const { extract } = (await import('tar-stream')).default;
    return new ArchiveReader(input, name, extract());
  }

  private constructor(input: AsyncIterable<Buffer>, name: string, tar: Extract) {
    this.#name = name;
    this.#tar = tar;
    this.#entries = (tar as AsyncIterable<unknown>)[Symbol.asyncIterator]() as AsyncIterator<TarEntry>;
    this.#feeding = this.#feedTar(input);
  }

  /** What was unusual about the archive, but cost nothing. It is complete once `items` has ended. */
  get warnings(): string[] {
    return this.#oddities.map((oddity) => `${this.#name} ${ODDITIES[oddity]}`);
  }

  async *items(): AsyncGenerator<StoredItem, void> {
    try {
      const header = await this.#readHeader();
      let entry = await this.#nextEntry();
      while (entry.header.name !== RECORDS_MEMBER) {
        if (entry.header.name.startsWith(SAMPLES_PREFIX)) await this.#readSample(entry);
        else yield await this.#startItem(entry, header);
        entry = await this.#nextEntry();
      }
      await this.#readToEnd(entry);
    } finally {
      this.#tar.destroy();
    }
  }

  async #readHeader(): Promise<Header> {
    const entry = await this.#nextEntry();
    if (entry.header.name !== HEADER_MEMBER) throw this.#notAnArchive();
    const header = this.#parseJson(HEADER_MEMBER, await this.#readWhole(entry, LIMITS.headerBytes));
    if (!isObject(header) || header.format !== FORMAT) throw this.#notAnArchive();
    if (Number(header.version) > VERSION) {
      const cause = `has format version ${header.version}, and this ggman reads up to ${VERSION}`;
      throw new Problem('failed', `${this.#name} ${cause}; upgrade ggman`);
    }
    this.#hasOurHeader = true;
    if (!isHeader(header)) throw this.#damaged(`${HEADER_MEMBER} is incomplete`);
    return header;
  }

  async #readSample(entry: TarEntry): Promise<void> {
    if (this.#samples.size >= LIMITS.sampleCount)
      throw this.#damaged(`it has more than ${LIMITS.sampleCount} sample hooks`);
    const content = await this.#readWhole(entry, LIMITS.sampleBytes);
    this.#samples.set(sampleId(content), content);
  }

  async #startItem(entry: TarEntry, header: Header): Promise<StoredItem> {
    const { name } = entry.header;
    const number = Number.parseInt(name, 10);
    if (name !== itemMemberNames(number).manifest) throw this.#misplaced(name);
    const json = await this.#readWhole(entry, LIMITS.manifestBytes);
    const manifest = this.#parseJson(name, json);
    if (!isManifest(manifest))
      throw this.#damaged(`${name} is no manifest, or names a path that leads elsewhere`);
    if (manifest.trees.length > LIMITS.foldersInItem)
      throw this.#damaged(`${name} has more than ${LIMITS.foldersInItem} folders`);

    const unpack = async (receive?: MemberReceiver): Promise<ItemState> => {
      const state = await this.#readFiles(number, json, receive);
      return state === 'whole' ? this.#handOutSamples(manifest, receive) : state;
    };
    return { number, header, manifest, manifestBytes: json.length, unpack };
  }

  /** Reads an item's files and the member that ends the item. */
  async #readFiles(number: number, manifestJson: Buffer, receive?: MemberReceiver): Promise<ItemState> {
    const names = itemMemberNames(number);
    const checksum = startChecksum(manifestJson);
    let entry = await this.#nextEntry();
    while (entry.header.name.startsWith(`${names.filesPrefix}/`)) {
      const member = this.#memberOf(entry, names.filesPrefix);
      checksum.update(checksumLine(member));
      const chunks = this.#chunksOf(entry, (chunk) => checksum.update(chunk));
      // This iterator has no `return`, so a receiver that stops early does not close the stream.
      const content = { [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) };
      await receive?.(member, content);
      await discard(chunks);
      entry = await this.#nextEntry();
    }

    const { name } = entry.header;
    if (name !== names.checksum && name !== names.voidMark) throw this.#misplaced(name);
    const expected = await this.#readWhole(entry, LIMITS.checksumBytes);
    if (name === names.voidMark) return 'void';
    return expected.toString().trim() === checksum.digest('hex') ? 'whole' : 'damaged';
  }

  #memberOf({ header }: TarEntry, filesPrefix: string): TarMember {
    const { name, type, mode, mtime, size, linkname } = header;
    if (type !== 'file' && type !== 'directory' && type !== 'symlink') throw this.#misplaced(name);
    const path = name.slice(filesPrefix.length).replace(/\/$/, '');
    return { path, type, mode, mtime: mtime.getTime() / 1000, size, target: linkname ?? undefined };
  }

  /** Gives the receiver an item's sample hooks as if they were among its files. */
  async #handOutSamples({ samples }: Manifest, receive?: MemberReceiver): Promise<ItemState> {
    for (const [path, id, mode] of samples) {
      const content = this.#samples.get(id);
      if (!content) return 'damaged';
      await receive?.({ path, type: 'file', mode, mtime: Date.now() / 1000, size: content.length }, [
        content,
      ]);
    }
    return 'whole';
  }

  /** Reads the last member, and then the rest of the input, since gzip's own checksum comes at its very end. */
  async #readToEnd(lastEntry: TarEntry): Promise<void> {
    await discard(this.#chunksOf(lastEntry));
    this.#hasReadAllMembers = true;
    this.#tar.destroy();
    await this.#feeding;
    if (this.#inputError) throw this.#explain(undefined);
  }

  async #feedTar(input: AsyncIterable<Buffer>): Promise<void> {
    try {
      for await (const chunk of gunzip(input, (oddity) => this.#oddities.push(oddity))) {
        if (this.#hasReadAllMembers) continue;
        if (this.#tar.destroyed) return;
        const hasRoom = this.#tar.write(chunk);
        if (!hasRoom) await drainedOrClosed(this.#tar);
      }
    } catch (error) {
      this.#inputError = error;
    }
    // What came before a fault is still good, so the tar is ended and not destroyed.
    if (!this.#tar.destroyed) this.#tar.end(undefined);
  }

  async #nextEntry(): Promise<TarEntry> {
    let next: IteratorResult<TarEntry>;
    try {
      next = await this.#entries.next();
    } catch (error) {
      throw this.#explain(error);
    }
    if (next.done) throw this.#explain(undefined);
    return next.value;
  }

  async *#chunksOf(entry: TarEntry, onChunk?: (chunk: Buffer) => void): AsyncGenerator<Buffer, void> {
    try {
      for await (const chunk of entry) {
        onChunk?.(chunk);
        yield chunk;
      }
    } catch (error) {
      throw this.#explain(error);
    }
  }

  async #readWhole(entry: TarEntry, maxBytes: number): Promise<Buffer> {
    const { name, size } = entry.header;
    if (size > maxBytes) throw this.#damaged(`${name} is larger than the limit of ${maxBytes} bytes`);
    const chunks: Buffer[] = [];
    for await (const chunk of this.#chunksOf(entry)) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  /** Returns undefined for text that is not JSON. */
  #parseJson(name: string, json: Buffer): unknown {
    const exceeded = exceededJsonLimit(json);
    if (exceeded) throw this.#damaged(`${name} ${exceeded}`);
    try {
      return JSON.parse(json.toString());
    } catch {
      return undefined;
    }
  }

  /** Finds the first cause of a failure: the file, gzip or the tar. `tarError` is undefined if the tar just ended. */
  #explain(tarError: unknown): Problem {
    const inputError = this.#inputError;
    if (inputError instanceof GzipCutShort) return this.#cutShort();
    if (inputError instanceof GzipDamaged) return this.#damaged(inputError.message);
    if (inputError)
      return new Problem('failed', `cannot read ${this.#name}: ${reasonOf(inputError)}; check the path`);
    if (!this.#hasOurHeader) return this.#notAnArchive();
    const hasEndedEarly = tarError === undefined || /end of data/.test(reasonOf(tarError));
    return hasEndedEarly ? this.#cutShort() : this.#damaged(reasonOf(tarError));
  }

  #notAnArchive(): Problem {
    const advice = 'if it is encrypted, decrypt it first';
    return new Problem('failed', `${this.#name} is no archive of "ggman save"; ${advice}`);
  }

  #cutShort(): Problem {
    const advice = 'copy or save it again';
    return new Problem('failed', `${this.#name} is cut short, and the rest of it is missing; ${advice}`);
  }

  #damaged(cause: string): Problem {
    const consequence = this.#hasReadAllMembers
      ? 'but each repository in it was checked against a checksum of its own'
      : 'and the rest of it was not read; use another copy';
    return new Problem('failed', `${this.#name} is damaged (${cause}), ${consequence}`);
  }

  #misplaced(member: string): Problem {
    return this.#damaged(`its member ${member.slice(0, 200)} does not belong there, and is refused`);
  }
}

async function discard(chunks: AsyncIterable<Buffer>): Promise<void> {
  for await (const _chunk of chunks) {
    // Reading the chunks is all that is wanted.
  }
}

function drainedOrClosed(tar: Extract): Promise<void> {
  return new Promise((resolve) => {
    const onEvent = (): void => {
      tar.off('drain', onEvent);
      tar.off('close', onEvent);
      resolve();
    };
    tar.on('drain', onEvent);
    tar.on('close', onEvent);
  });
}
