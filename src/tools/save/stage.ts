// Saves repositories into one archive (see `src/archive/format.ts`). The rule is to keep everything, and to leave out
// only what a remote is shown to have. Each repository goes through these steps:
//
// 1. `file-collector.ts` lists its files. `work-tree.ts` leaves out those that equal their blobs, and `untracked.ts`
//    leaves out large ignored ones.
// 2. `remote-contents.ts` asks the remotes what they have now.
// 3. `pack.ts` packs all other objects that a ref, a reflog, the index or a file in the git folder names.
// 4. `item.ts` puts these together, and the archive's writer reads the files.
//
// `saver.ts` sees that each repository is saved once. `attempts.ts` starts over if one changes meanwhile, and takes one
// that git cannot read as plain files. Nothing is ever written in a repository.

import type { Writable } from 'node:stream';
import { FORMAT, VERSION } from '../../archive/format.js';
import { ArchiveWriter } from '../../archive/write.js';
import type { Context } from '../../context/context.js';
import { LOOKAHEAD } from '../../context/transfers.js';
import { realLocation } from '../../files/paths.js';
import { gitMissingProblem } from '../../git/git.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import { type RepoRecord, withError, withFields } from '../../record/record.js';
import { type Destination, openDestination } from './destination.js';
import { Saver } from './saver.js';
import { findStrays } from './strays.js';

export interface SaveOptions {
  /** Take all history, so that a restore needs no remote. */
  whole?: boolean;
  /** Take all ignored files, also large ones and build output. */
  ignored?: boolean;
  /** Ask no remote, and assume that each still has what was last fetched from it. */
  offline?: boolean;
  /** After the records, also take everything else that lies under the roots. */
  strays?: boolean;
  /** How many remotes to ask at a time. Default: 16. */
  jobs?: number;
  /** The time limit for asking each repository's remotes; 0 is none. */
  timeoutSeconds?: number;
}

export interface SaveResult {
  /** `failed` if any part of the repository could not be saved. The record's `error` then says which. */
  result: 'saved' | 'failed';
  /** The ignored paths that were left out, relative to the repository. That of a folder ends in a slash. */
  left: string[];
}

export type SavedRecord = RepoRecord & { save: SaveResult };

/** What our own commands need beyond the options. */
export interface SaveHooks {
  /** The one folder that `rm` is about to delete. Other folders are taken only if this one needs them. */
  only?: string;
  /** Wraps the stage that does the work, as for a progress line. That stage ends before the first record leaves. */
  wrapWork?: (stage: Stage<RepoRecord>) => Stage<RepoRecord>;
  /** Hears of each repository that is taken with all its history, because none of its remotes is a second copy. */
  onWhole?: (path: string, reasons: readonly string[]) => void;
  /** Hears the size of the archive as it grows. */
  onSize?: (bytes: number) => void;
  /** Runs when the archive is complete. There is no archive if nothing could be saved. */
  onWritten?: () => void;
}

const TOOL = 'gg-save';
/** Each repository under way holds the list of its files in memory, and its pack in the temporary folder. */
const AT_A_TIME = 12;

/**
 * Writes one archive to a new file or to a stream, and adds `save` to each record. No record leaves before the archive
 * is complete, so a later stage may act on `saved`.
 * @internal The library declares it for files only, so that its users need no types for Node's streams.
 */
export function save(
  context: Context,
  archive: string | Writable,
  options: SaveOptions = {},
  hooks: SaveHooks = {},
): Stage<RepoRecord, SavedRecord> {
  return async function* (records) {
    if (!context.git.program) throw gitMissingProblem('saving');
    const destination = openDestination(context, archive);
    let results: RepoRecord[];
    try {
      results = await writeArchive(context, records, destination, options, hooks);
    } finally {
      destination.release();
    }
    yield* results as SavedRecord[];
  };
}

async function writeArchive(
  context: Context,
  records: AsyncIterable<RepoRecord>,
  destination: Destination,
  options: SaveOptions,
  hooks: SaveHooks,
): Promise<RepoRecord[]> {
  const writer = await startArchive(context, destination, hooks);
  try {
    const { only, onWhole } = hooks;
    const saver = new Saver(context, writer, { ...options, only, onWhole, isArchive: destination.isArchive });
    const work = mapConcurrent((record: RepoRecord, signal) => saveRecord(saver, record, signal), {
      limit: AT_A_TIME,
      backlog: LOOKAHEAD,
      signal: context.signal,
    });
    const saveEach = hooks.wrapWork?.(work) ?? work;

    const results: RepoRecord[] = [];
    for await (const record of saveEach(records)) results.push(record);
    if (options.strays) {
      const strays = findStrays(context, saver.handledPaths, destination.isArchive);
      for await (const record of saveEach(strays)) results.push(record);
    }
    if (results.length === 0) {
      const advice = 'check the root and the filters';
      throw new Problem('missing', `there is nothing to save, so no archive was written; ${advice}`);
    }
    // An empty archive would only be in the way of the next try.
    if (!saver.hasSavedAnything) return results;

    await writer.finish(saver.savedRepositories);
    context.signal?.throwIfAborted();
    destination.commit();
    hooks.onWritten?.();
    return results;
  } finally {
    await writer.close();
  }
}

function startArchive(context: Context, destination: Destination, hooks: SaveHooks): Promise<ArchiveWriter> {
  let bytes = 0;
  const send = async (chunk: Buffer): Promise<void> => {
    await destination.send(chunk);
    bytes += chunk.length;
    hooks.onSize?.(bytes);
  };
  return ArchiveWriter.open(send, {
    format: FORMAT,
    version: VERSION,
    created: new Date().toISOString(),
    home: realLocation(context.home),
    roots: context.roots.map(({ real }) => real),
  });
}

async function saveRecord(saver: Saver, record: RepoRecord, signal: AbortSignal): Promise<RepoRecord> {
  const { leftOut, problem } = await saver.add(record, signal);
  const result = withFields(record, { save: { result: problem ? 'failed' : 'saved', left: leftOut } });
  return problem ? withError(result, TOOL, problem) : result;
}
