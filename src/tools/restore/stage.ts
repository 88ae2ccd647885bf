// Brings back the repositories of an archive that `save` has written. The rule is to give back everything that can be
// had, and to overwrite nothing.
//
// An archive is a series of "items", each of which is one clone with its worktrees, submodules and inner repositories.
// An item has a manifest (`src/archive/format.ts`), in which a "store" is a git folder with objects of its own, and a
// "checkout" is a work tree. The files here use the same words.
//
// An archive is a stream, so this file unpacks one item after another into scratch folders beside their destinations.
// The slow steps, which `steps.ts` lists in order, then run for many items at a time. `staging/` puts a repository
// together in its scratch folder, `lost-history/` repairs it if the remotes have lost something since the save, and
// `existing/` adds it to a clone that is there already.

import { createReadStream } from 'node:fs';
import { ArchiveReader, type StoredItem } from '../../archive/read.js';
import type { Context } from '../../context/context.js';
import { Transfers } from '../../context/transfers.js';
import { expandPath } from '../../files/paths.js';
import { layoutAt } from '../../git/disk/layout.js';
import { gitMissingProblem } from '../../git/git.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import type { Stage } from '../../iter/pipe.js';
import { foundRecord } from '../../placement/locate.js';
import { Problem } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import {
  type FoundRecord,
  type RepoRecord,
  withError,
  withFields,
  withoutFields,
} from '../../record/record.js';
import { ItemRestore } from './item.js';
import { Selection } from './selection.js';
import { Destinations, recordAtDestination } from './staging/destinations.js';
import type { Outcome, RestoreRun } from './staging/job.js';

export interface RestoreOptions {
  /** Only the repositories that match one of these patterns or paths. Default: all. */
  patterns?: readonly string[];
  /** If a destination holds a clone of the same project, add to that clone what it lacks. */
  intoExisting?: boolean;
  /** Put each repository at the path where it was saved, also outside the roots. */
  inPlace?: boolean;
  /** Only find out what would happen. Nothing is written under the roots, and no remote is contacted. */
  simulate?: boolean;
  /** How many repositories at a time. Default: 16. */
  jobs?: number;
  /** The time limit for each repository's fetches; 0 is none. */
  timeoutSeconds?: number;
}

export interface RestoreResult {
  /** `present` if the destination had the saved work already. After `failed`, the record's `error` says what to do. */
  result: 'restored' | 'present' | 'failed';
}

export type RestoredRecord = RepoRecord & { restore: RestoreResult };

/** What our own commands need beyond the options. */
export interface RestoreHooks {
  /** Wraps the stage that does the work on each record, as for a progress line. */
  wrapWork?: (stage: Stage<RepoRecord>) => Stage<RepoRecord>;
}

const TOOL = 'gg-restore';
const AT_A_TIME = 16;
/** An item with a larger manifest is finished before the next is read, so that only one such is in memory. */
const LARGE_MANIFEST_BYTES = 2 ** 20;

/** Under this key, the record of an unpacked repository carries the rest of the work on it. */
const FINISH = Symbol('finish');
type UnpackedRecord = FoundRecord & { [FINISH]: (signal: AbortSignal) => Promise<Outcome> };

/**
 * Restores an archive, given as the path of a file or as a stream. It yields a record with `restore` for each repository.
 * @internal The library declares it for files only, so that its users need no types for Node's streams.
 */
export function restore(
  context: Context,
  archive: string | AsyncIterable<Buffer>,
  options: RestoreOptions = {},
  hooks: RestoreHooks = {},
): AsyncIterable<RestoredRecord> {
  const run: RestoreRun = {
    context,
    transfers: new Transfers(context, options),
    file: typeof archive === 'string' ? archive : undefined,
    simulate: options.simulate ?? false,
    intoExisting: options.intoExisting ?? false,
    inPlace: options.inPlace ?? false,
    created: new Set(),
  };
  const work = mapConcurrent(
    (record: RepoRecord, signal) => finishRecord(run, record as UnpackedRecord, signal),
    {
      limit: options.jobs ?? AT_A_TIME,
      order: 'finish',
      signal: context.signal,
    },
  );
  const finishEach = hooks.wrapWork?.(work) ?? work;
  return finishEach(unpackItems(run, archive, options.patterns ?? [])) as AsyncIterable<RestoredRecord>;
}

/** Unpacks one item after another, as fast as their records are taken. */
async function* unpackItems(
  run: RestoreRun,
  archive: string | AsyncIterable<Buffer>,
  patterns: readonly string[],
): AsyncGenerator<UnpackedRecord, void> {
  const { context } = run;
  if (!context.git.program) throw gitMissingProblem('restoring');
  const input = typeof archive === 'string' ? createReadStream(expandPath(archive, context)) : archive;
  const reader = await ArchiveReader.open(input, run.file ?? 'the input');
  const selection = new Selection(context, patterns);
  const underWay = new Set<ItemRestore>();
  let destinations: Destinations | undefined;

  for await (const stored of reader.items()) {
    repeatNotSaved(context, stored);
    destinations ??= new Destinations(run, stored.header);
    const placed = destinations.of(stored.manifest.trees);
    if (!selection.wants(placed)) {
      await stored.unpack();
      continue;
    }

    const item = new ItemRestore(run, stored, placed);
    for (const earlier of underWay) if (earlier.overlaps(item)) await earlier.finished;
    const isToRestore = await item.unpack();
    if (!isToRestore) continue;
    for (const folder of placed.filter(({ saved }) => saved.record))
      yield { ...recordAtDestination(context, folder), [FINISH]: (signal) => item.outcomeOf(folder, signal) };
    underWay.add(item);
    void item.finished.then(() => underWay.delete(item));
    if (stored.manifestBytes > LARGE_MANIFEST_BYTES) await item.finished;
  }
  for (const warning of reader.warnings) context.report.warn(warning);
  selection.reportUnmatched();
}

/** Warns again of each path that the save had to leave out. */
function repeatNotSaved({ report }: Context, { manifest }: StoredItem): void {
  for (const { path, reason } of manifest.notSaved ?? [])
    report.warn(`the save could not take ${path}: ${reason}`);
}

async function finishRecord(
  run: RestoreRun,
  unpacked: UnpackedRecord,
  signal: AbortSignal,
): Promise<RepoRecord> {
  const { [FINISH]: finish, ...saved } = unpacked;
  const outcome = await finish(signal);
  if (outcome instanceof Problem)
    return withError(withFields(saved, { restore: { result: 'failed' } }), TOOL, outcome);
  const isRepositoryOnDisk = saved.kind !== 'stray' && (outcome === 'present' || !run.simulate);
  const record = isRepositoryOnDisk ? await describeAsItIs(run.context, saved) : saved;
  return withFields(record, { restore: { result: outcome } });
}

/** The saved record, updated from the repository that is now on disk. */
function describeAsItIs(context: Context, saved: FoundRecord): Promise<FoundRecord> {
  const layout = layoutAt(saved.path);
  const location = layout ? foundRecord(context, layout, saved.path) : {};
  return describeRecord(context, withFields(withoutFields(saved, 'commit'), location), TOOL);
}
