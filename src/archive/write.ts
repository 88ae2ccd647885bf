// Writes an archive as a stream, one item at a time. Each file is read from the disk only when its turn comes, so the
// memory that a save needs does not grow with the size of the files.

import type { Hash } from 'node:crypto';
import { closeSync, fstatSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Pack } from 'tar-stream';
import { chunksFrom, openFile } from '../files/chunks.js';
import { unlessMissing } from '../files/read.js';
import { Semaphore } from '../iter/semaphore.js';
import { Wakeup } from '../iter/wakeup.js';
import { Problem, reasonOf } from '../problem.js';
import type { RepoRecord } from '../record/record.js';
import {
  checksumLine,
  HEADER_MEMBER,
  type Header,
  itemMemberNames,
  type Manifest,
  type NotSaved,
  RECORDS_MEMBER,
  SAMPLES_PREFIX,
  sampleId,
  startChecksum,
  type TarMember,
} from './format.js';
import { exceededJsonLimit, LIMITS } from './limits.js';

/** A file's bytes are its `content`, or else those of the file `source`, or else those of the file at its path. */
export interface MemberToWrite extends TarMember {
  content?: Buffer;
  source?: string;
}

export interface SampleToWrite extends TarMember {
  content: Buffer;
}

export interface ItemToWrite {
  manifest: Omit<Manifest, 'samples'>;
  /** A folder comes before what is in it. */
  members: readonly MemberToWrite[];
  samples: readonly SampleToWrite[];
  /** Runs when the item's turn has come. If it throws, nothing is written. */
  checkBefore?: () => void;
  /** Runs after the last file. If it throws, the item is marked as void. */
  checkAfter?: () => void;
}

type Send = (chunk: Buffer) => Promise<void>;

/** tar-stream takes a mode of 0 for "no mode given". This bit prevents that, and tar-stream drops it again. */
const NONZERO_MODE_BIT = 0o100000;
const ZEROS = Buffer.alloc(2 ** 16);
/** A file up to this size is read before its tar header is written, so the header is right even if the file shrinks. */
const SMALL_FILE_BYTES = 2 ** 20;
const VOID_TEXT = 'This item could not be read to its end, and does not count.\n';

export class ArchiveWriter {
  /** Why nothing more can be written. */
  failure: unknown;
  readonly #tar: Pack;
  readonly #sending: Promise<void>;
  readonly #oneItemAtATime = new Semaphore(1);
  readonly #progress = new Wakeup();
  readonly #sampleIds = new Set<string>();
  readonly #now = Math.floor(Date.now() / 1000);
  #itemCount = 0;

  static async open(send: Send, header: Header): Promise<ArchiveWriter> {
    const { pack } = (await import('tar-stream')).default;
    const writer = new ArchiveWriter(pack(), send);
    await writer.#writeText(HEADER_MEMBER, `${JSON.stringify(header)}\n`);
    return writer;
  }

  private constructor(tar: Pack, send: Send) {
    this.#tar = tar;
    const fail = (error: unknown): void => {
      this.failure ??= error;
      this.#progress.notify();
    };
    const sendAll = async (chunks: AsyncIterable<Buffer>): Promise<void> => {
      for await (const chunk of chunks) {
        // The error is caught here, because the pipeline would report only that it was aborted.
        await send(chunk).catch(fail);
        if (this.failure) return;
      }
    };
    const gzip = createGzip({ chunkSize: 2 ** 16 });
    this.#sending = pipeline(tar as AsyncIterable<Buffer>, gzip, sendAll).catch(fail);
  }

  /** Writes an item, and returns the files of it that could not be read. */
  add(item: ItemToWrite): Promise<NotSaved[]> {
    return this.#oneItemAtATime.use(() => this.#writeItem(item));
  }

  /** Lists what could not be saved, so that a restore can say it again. */
  async addNotSaved(notSaved: NotSaved[]): Promise<void> {
    await this.add({
      manifest: { trees: [], stores: [], checkouts: [], notSaved },
      members: [],
      samples: [],
    });
  }

  /** Ends the archive, and resolves when all has been sent. */
  async finish(records: readonly RepoRecord[]): Promise<void> {
    const lines = records.map((record) => `${JSON.stringify(record)}\n`);
    await this.#writeText(RECORDS_MEMBER, lines.join(''));
    this.#tar.finalize();
    await this.#sending;
    if (this.failure) throw this.failure;
  }

  /** Sends nothing more. */
  async close(): Promise<void> {
    this.#tar.destroy();
    await this.#sending;
  }

  async #writeItem(item: ItemToWrite): Promise<NotSaved[]> {
    item.checkBefore?.();
    const members = [...item.members];
    const samples: Manifest['samples'] = [];
    for (const sample of item.samples) {
      const id = await this.#writeSample(sample.content);
      if (id) samples.push([sample.path, id, sample.mode]);
      else members.push(sample);
    }
    const manifest = serializeManifest({ ...item.manifest, samples });

    this.#itemCount++;
    const names = itemMemberNames(this.#itemCount);
    const checksum = startChecksum(manifest);
    await this.#writeText(names.manifest, manifest);
    const notSaved: NotSaved[] = [];
    try {
      for (const member of members) {
        const failure = await this.#writeItemMember(names.filesPrefix + member.path, member, checksum);
        if (failure) notSaved.push(failure);
      }
      item.checkAfter?.();
    } catch (error) {
      // What has been sent cannot be taken back.
      await this.#writeText(names.voidMark, VOID_TEXT);
      throw error;
    }
    await this.#writeText(names.checksum, `${checksum.digest('hex')}\n`);
    return notSaved;
  }

  /** Writes a sample hook unless the archive has it, and returns its id. Undefined if there is no room for more. */
  async #writeSample(content: Buffer): Promise<string | undefined> {
    const id = sampleId(content);
    if (this.#sampleIds.has(id)) return id;
    if (this.#sampleIds.size + 1 >= LIMITS.sampleCount) return undefined;
    this.#sampleIds.add(id);
    await this.#writeText(SAMPLES_PREFIX + id, content);
    return id;
  }

  async #writeItemMember(name: string, member: MemberToWrite, checksum: Hash): Promise<NotSaved | undefined> {
    if (member.type !== 'file' || member.content) {
      await this.#writeMember(name, member, member.content ? [member.content] : [], checksum);
      return undefined;
    }
    try {
      await this.#writeFileFromDisk(name, member, checksum);
      return undefined;
    } catch (error) {
      // A `source` is a pack or LFS content, without which the item is worthless.
      if (this.failure || member.source) throw error;
      return { path: member.path, reason: reasonOf(error) };
    }
  }

  /** Writes a file as it is now, which may differ from when it was listed. A file that is gone by now is left out. */
  async #writeFileFromDisk(name: string, member: MemberToWrite, checksum: Hash): Promise<void> {
    const descriptor = member.source ? openFile(member.source) : unlessMissing(() => openFile(member.path));
    if (descriptor === undefined) return;
    try {
      const { size } = fstatSync(descriptor);
      if (size > SMALL_FILE_BYTES) {
        await this.#writeMember(name, { ...member, size }, chunksFrom(descriptor, size), checksum);
        return;
      }
      const chunks = [...chunksFrom(descriptor, size)];
      const sizeRead = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
      await this.#writeMember(name, { ...member, size: sizeRead }, chunks, checksum);
    } finally {
      closeSync(descriptor);
    }
  }

  #writeText(name: string, text: string | Buffer): Promise<void> {
    const content = Buffer.from(text);
    const member: TarMember = { path: '', type: 'file', mode: 0o600, mtime: this.#now, size: content.length };
    return this.#writeMember(name, member, [content]);
  }

  /** If the chunks fail or fall short, the member is filled up with zeros, since its header has promised its size. */
  async #writeMember(
    name: string,
    member: TarMember,
    chunks: Iterable<Buffer>,
    checksum?: Hash,
  ): Promise<void> {
    if (this.failure) throw this.failure;
    checksum?.update(checksumLine(member));
    const entry = this.#startTarEntry(name, member);
    let bytesLeft = member.size;
    const write = async (chunk: Buffer): Promise<void> => {
      bytesLeft -= chunk.length;
      checksum?.update(chunk);
      if (chunk.length > 0) await entry.write(chunk);
    };
    try {
      for (const chunk of chunks) await write(chunk);
      if (bytesLeft > 0) throw new Error('it became shorter while it was read');
    } finally {
      while (bytesLeft > 0) await write(ZEROS.subarray(0, bytesLeft));
      await entry.end();
    }
  }

  /** Wraps tar-stream's entry in promises, which also end when the destination fails. */
  #startTarEntry(name: string, { type, size, mode, mtime, target }: TarMember): TarEntry {
    const header = {
      name,
      type,
      size,
      mode: mode | NONZERO_MODE_BIT,
      mtime: new Date(mtime * 1000),
      linkname: target,
    };
    let isWritten = false;
    let hasRoom = true;
    const stream = this.#tar.entry(header, () => {
      isWritten = true;
      this.#progress.notify();
    });
    // The pipeline reports the same error.
    stream.on('error', () => {});
    stream.on('drain', () => {
      hasRoom = true;
      this.#progress.notify();
    });
    return {
      write: (chunk) => {
        hasRoom = stream.write(chunk);
        return this.#waitUntil(() => hasRoom);
      },
      end: () => {
        stream.end(undefined);
        return this.#waitUntil(() => isWritten);
      },
    };
  }

  async #waitUntil(condition: () => boolean): Promise<void> {
    while (!condition() && !this.failure) await this.#progress.wait();
    if (this.failure) throw this.failure;
  }
}

interface TarEntry {
  write: (chunk: Buffer) => Promise<void>;
  end: () => Promise<void>;
}

/** An item that no reader would accept. */
export class ManifestTooLarge extends Problem {
  constructor(exceeded: string) {
    super('failed', `its manifest ${exceeded}`);
  }
}

function serializeManifest(manifest: Manifest): Buffer {
  if (manifest.trees.length > LIMITS.foldersInItem)
    throw new ManifestTooLarge(`has more than ${LIMITS.foldersInItem} folders`);
  const json = Buffer.from(`${JSON.stringify(manifest)}\n`);
  const exceeded = exceededJsonLimit(json);
  if (exceeded) throw new ManifestTooLarge(exceeded);
  return json;
}
