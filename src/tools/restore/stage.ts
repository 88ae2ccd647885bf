import { createReadStream } from 'node:fs';
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { ArchiveReader } from '../../archive/read.js';
import type { Context } from '../../context/context.js';
import { type TransferOptions, Transfers } from '../../context/transfers.js';
import { expandPath, isInside } from '../../files/paths.js';
import { gitMissingProblem } from '../../git/git.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import { pipe, type Stage } from '../../iter/pipe.js';
import { placeFields } from '../../placement/locate.js';
import { Problem } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import {
  type FoundRecord,
  type RepoRecord,
  withError,
  withFields,
  withoutFields,
} from '../../record/record.js';
import { match } from '../filter/match.js';
import { ItemRestore, type RestoreRun } from './item-restore.js';
import { type Placed, Placer } from './placer.js';
import type { Verdict } from './present.js';

export interface RestoreOptions extends TransferOptions {
  /** Only the repositories that match one of these. */
  patterns?: readonly string[];
  /** Write nothing, and contact no remote. */
  simulate?: boolean;
  /** Is put around the work on each record. */
  follow?: (stage: Stage<RepoRecord>) => Stage<RepoRecord>;
}

export type RestoredRecord = RepoRecord & Required<Pick<RepoRecord, 'restore'>>;

const TOOL = 'gg-restore';
const AT_A_TIME = 16;

/** Under this key, a record that has been unpacked has the rest of the work on it. */
const FINISH = Symbol('finish');
type Unpacked = FoundRecord & { [FINISH]: (signal: AbortSignal) => Promise<Verdict> };

function recordOf(context: Context, { tree, destination }: Placed): FoundRecord {
  return {
    ...withoutFields(tree.record ?? {}, 'link', 'root'),
    path: destination,
    ...placeFields(context, destination),
  };
}

async function isWanted(
  context: Context,
  placed: readonly Placed[],
  patterns: readonly string[],
): Promise<boolean> {
  const paths = patterns.map((pattern) => expandPath(pattern, context));
  if (
    patterns.length === 0 ||
    placed.some(({ tree, destination }) => paths.includes(tree.path) || paths.includes(destination))
  )
    return true;
  const records = placed.filter(({ tree }) => tree.record).map((each) => recordOf(context, each));
  return (await toArray(pipe(from(records), match(context, { patterns })))).length > 0;
}

/** Unpacks one item after another, as fast as their records are taken. */
async function* unpacked(
  run: RestoreRun,
  input: () => AsyncIterable<Buffer>,
  patterns: readonly string[],
): AsyncGenerator<Unpacked, void> {
  const { context, file } = run;
  if (!context.git.program) throw gitMissingProblem('restoring');
  const underWay = new Set<ItemRestore>();
  let placer: Placer | undefined;
  let hasMatched = false;
  for await (const item of (await ArchiveReader.open(input(), file ?? 'the input')).items()) {
    placer ??= new Placer(context, item.header);
    const placed = placer.place(item.manifest.trees);
    if (!(await isWanted(context, placed, patterns))) {
      await item.unpack();
      continue;
    }
    hasMatched = true;
    const overlaps = ({ destination: a }: Placed): boolean =>
      placed.some(({ destination: b }) => isInside(a, b) || isInside(b, a));
    for (const earlier of underWay) if (earlier.placed.some(overlaps)) await earlier.done;
    const arrival = new ItemRestore(run, item, placed);
    if (!(await arrival.unpack())) continue;
    for (const each of placed.filter(({ tree }) => tree.record))
      yield { ...recordOf(context, each), [FINISH]: (signal) => arrival.verdictOn(each, signal) };
    underWay.add(arrival);
    void arrival.done?.then(() => underWay.delete(arrival));
  }
  if (!hasMatched && patterns.length > 0)
    throw new Problem(
      'missing',
      `nothing in the archive matches ${patterns.join(' or ')}; --simulate with no pattern lists what it has`,
    );
}

/** Brings back what an archive holds, given as a file or as a stream, and gives its records with `restore`. */
export function restore(
  context: Context,
  archive: string | AsyncIterable<Buffer>,
  options: RestoreOptions = {},
): AsyncIterable<RestoredRecord> {
  const { patterns = [], simulate, jobs = AT_A_TIME, follow = (stage) => stage } = options;
  const file = typeof archive === 'string' ? archive : undefined;
  const run = { context, file, simulate, transfers: new Transfers(context, options) };
  const input = (): AsyncIterable<Buffer> =>
    typeof archive === 'string' ? createReadStream(expandPath(archive, context)) : archive;

  async function finished(given: RepoRecord, signal: AbortSignal): Promise<RepoRecord> {
    const { [FINISH]: finish, ...record } = given as Unpacked;
    const result = await finish(signal);
    if (result instanceof Problem)
      return withError(withFields(record, { restore: { result: 'failed' } }), TOOL, result);
    const isOnDisk = record.kind !== 'stray' && (result === 'present' || !simulate);
    const now = isOnDisk ? await describeRecord(context, withoutFields(record, 'commit'), TOOL) : record;
    return withFields(now, { restore: { result } });
  }

  const stage = mapConcurrent(finished, { limit: jobs, order: 'finish', signal: context.signal });
  return follow(stage)(unpacked(run, input, patterns)) as AsyncIterable<RestoredRecord>;
}
