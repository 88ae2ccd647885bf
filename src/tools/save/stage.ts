import type { Writable } from 'node:stream';
import { FORMAT, VERSION } from '../../archive/format.js';
import { ArchiveWriter } from '../../archive/write.js';
import type { Context } from '../../context/context.js';
import { LOOKAHEAD } from '../../context/transfers.js';
import { expandPath, realLocation } from '../../files/paths.js';
import { gitMissingProblem } from '../../git/git.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import { type RepoRecord, withError, withFields } from '../../record/record.js';
import { cannotWrite, type Destination, toFile, toStream } from './destination.js';
import { Saver, type SaverOptions } from './saver.js';
import { straysBeside } from './strays.js';

export interface SaveOptions extends SaverOptions {
  /** After the records, take all else that lies under the roots. */
  strays?: boolean;
  /** Is put around the work itself, which ends before the first record leaves. */
  follow?: (stage: Stage<RepoRecord>) => Stage<RepoRecord>;
  /** Gets the size of the archive as it grows. */
  onSize?: (bytes: number) => void;
}

export type SavedRecord = RepoRecord & Required<Pick<RepoRecord, 'save'>>;

const TOOL = 'gg-save';
/** Each holds the list of its files in memory, and its pack in the temporary folder. */
const AT_A_TIME = 12;

async function writeAll(
  context: Context,
  records: AsyncIterable<RepoRecord>,
  destination: Destination,
  options: SaveOptions,
): Promise<RepoRecord[]> {
  const { follow = (stage) => stage, onSize } = options;
  let bytes = 0;
  const send = async (chunk: Buffer): Promise<void> => {
    await destination.send(chunk);
    bytes += chunk.length;
    onSize?.(bytes);
  };
  const writer = await ArchiveWriter.open(send, {
    format: FORMAT,
    version: VERSION,
    created: new Date().toISOString(),
    home: realLocation(context.home),
    roots: context.roots.map(({ real }) => real),
  });
  const saver = new Saver(context, writer, { ...options, isArchive: destination.isArchive });

  async function saveOne(record: RepoRecord, signal: AbortSignal): Promise<RepoRecord> {
    try {
      const left = await saver.add(record, signal);
      return withFields(record, { save: { result: 'saved', left } });
    } catch (error) {
      if (writer.failure) throw writer.failure;
      return withError(withFields(record, { save: { result: 'failed', left: [] } }), TOOL, error);
    }
  }
  const stage = follow(
    mapConcurrent(saveOne, { limit: AT_A_TIME, backlog: LOOKAHEAD, signal: context.signal }),
  );
  async function* strays(): AsyncGenerator<RepoRecord, void> {
    yield* straysBeside(context, saver.covered, destination.isArchive);
  }

  try {
    const results: RepoRecord[] = [];
    for await (const record of stage(records)) results.push(record);
    if (options.strays) for await (const record of stage(strays())) results.push(record);
    if (results.length === 0)
      throw new Problem(
        'missing',
        'there is nothing to save, so no archive was written; check the root and the filters',
      );
    await writer.finish([...saver.listed.values()]);
    return results;
  } finally {
    await writer.close();
  }
}

/**
 * Writes one archive of all that the remotes are not shown to have, and adds `save`. No record leaves before the
 * archive is whole, so a later stage may act on `saved`.
 */
export function save(
  context: Context,
  to: string | Writable,
  options: SaveOptions = {},
): Stage<RepoRecord, SavedRecord> {
  return async function* (records) {
    if (!context.git.program) throw gitMissingProblem('saving');
    const name = typeof to === 'string' ? to : 'the archive';
    const writing = async <T>(work: () => T | Promise<T>): Promise<T> => {
      try {
        return await work();
      } catch (error) {
        throw cannotWrite(name, error);
      }
    };
    const destination = await writing(() =>
      typeof to === 'string' ? toFile(context, expandPath(to, context)) : toStream(to),
    );
    let results: RepoRecord[];
    try {
      const send = (chunk: Buffer): Promise<void> => writing(() => destination.send(chunk));
      results = await writeAll(context, records, { ...destination, send }, options);
      context.signal?.throwIfAborted();
      await writing(destination.commit);
    } finally {
      destination.release();
    }
    yield* results as SavedRecord[];
  };
}
