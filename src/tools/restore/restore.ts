import { createReadStream } from 'node:fs';
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context } from '../../context/context.js';
import { expandPath, isInside } from '../../files/paths.js';
import type { Scratch } from '../../files/staging.js';
import { ArchiveReader, type StoredItem } from '../../fleet/archive/read.js';
import { described } from '../../fleet/describe.js';
import { placeFields } from '../../fleet/locate.js';
import { extended, type FoundRecord, failed, type RepoRecord, without } from '../../fleet/record.js';
import { type TransferOptions, Transfers } from '../../fleet/transfers.js';
import { needsGit } from '../../git/git.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import { once } from '../../iter/once.js';
import { pipe, type Stage } from '../../iter/pipe.js';
import { codeOf, messageOf, Problem, reasonOf } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { match } from '../filter/match.js';
import { Assembly } from './assembly.js';
import { bringBack, judge, type Verdict } from './item.js';
import { type Placed, Placer } from './placer.js';
import { stageTrees } from './stage.js';

export interface RestoreOptions extends TransferOptions {
  /** Only the repositories that match one of these. */
  patterns?: readonly string[];
  /** Write nothing, and contact no remote. */
  simulate?: boolean;
  /** Is put around the work on each record. */
  follow?: (stage: Stage<RepoRecord>) => Stage<RepoRecord>;
}

export type RestoredRecord = RepoRecord & { restore: { result: 'restored' | 'present' | 'failed' } };

const TOOL = 'gg-restore';
const AT_A_TIME = 16;

/** Under this key, a record that has been unpacked has the rest of the work on it. */
const FINISH = Symbol('finish');
type Unpacked = FoundRecord & { [FINISH]?: (signal: AbortSignal) => Promise<Verdict> };

function recordOf(context: Context, { tree, destination }: Placed): FoundRecord {
  return {
    ...without(tree.record ?? {}, 'link', 'root'),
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

/** Brings back what an archive holds, given as a file or as a stream, and gives its records with `restore`. */
export function restore(
  context: Context,
  archive: string | AsyncIterable<Buffer>,
  options: RestoreOptions = {},
): AsyncIterable<RestoredRecord> {
  const { patterns = [], simulate, follow = (stage) => stage } = options;
  const file = typeof archive === 'string' ? archive : undefined;
  const transfers = new Transfers(context, options);
  const underWay = new Set<{ placed: readonly Placed[]; done: Promise<unknown> }>();

  function explained(error: unknown, { number }: StoredItem): Problem {
    const cause = codeOf(error) ? `cannot write it: ${reasonOf(error)}` : messageOf(error);
    const command = commandLine(['tar', '-xzf', file ?? 'ARCHIVE', String(number)]);
    return new Problem('failed', `${cause}; to get just its files out, run: ${command}`);
  }

  async function unpack(item: StoredItem, placed: readonly Placed[]): Promise<Unpacked[]> {
    const scratches: Scratch[] = [];
    const release = (): void => {
      for (const scratch of scratches) scratch.release();
    };
    let failure: unknown;
    const fail = (error: unknown): undefined => {
      failure ??= error;
    };
    const parts = await stageTrees(context, placed, { scratches, simulate }).catch(fail);
    const assembly = new Assembly(parts ?? []);
    const state = await item
      .unpack((member, content) =>
        failure ? Promise.resolve() : assembly.receive(member, content).catch(fail),
      )
      .catch((error: unknown) => {
        release();
        throw error;
      });
    if (state === 'void') {
      release();
      return [];
    }
    if (state === 'damaged')
      fail(new Problem('failed', 'its part of the archive is damaged; use another copy'));

    let signal: AbortSignal;
    const finish = once(async (): Promise<Verdict[]> => {
      try {
        if (failure) throw failure;
        const job = { context, assembly, manifest: item.manifest, transfers, signal };
        const verdicts = [...(await judge(job)).values()];
        if (!simulate && verdicts.includes('restored')) await bringBack(job);
        for (const { tree, destination } of placed.filter(
          ({ wasOutside }, index) => wasOutside && verdicts[index] === 'restored',
        ))
          context.report.warn(`${tree.path} lay outside the roots, and comes back at ${destination}`);
        return verdicts;
      } catch (error) {
        return placed.map(() => explained(error, item));
      } finally {
        release();
      }
    });
    return placed.flatMap((each, index) => {
      const verdictOf = async (given: AbortSignal): Promise<Verdict> => {
        signal = given;
        const turn = { placed, done: finish() };
        underWay.add(turn);
        const verdicts = await turn.done.finally(() => underWay.delete(turn));
        // A git folder or work tree that lies apart has no record of its own to tell of its failure.
        const apart = verdicts.find(
          (verdict, other) => verdict instanceof Problem && !placed[other]?.tree.record,
        );
        return apart ?? (verdicts[index] as Verdict);
      };
      return each.tree.record ? { ...recordOf(context, each), [FINISH]: verdictOf } : [];
    });
  }

  async function* unpacked(): AsyncGenerator<Unpacked, void> {
    if (!context.git.program) throw needsGit('restoring');
    const input = typeof archive === 'string' ? createReadStream(expandPath(archive, context)) : archive;
    let placer: Placer | undefined;
    let hasMatched = false;
    for await (const item of (await ArchiveReader.open(input, file ?? 'the input')).items()) {
      placer ??= new Placer(context, item.header);
      const placed = item.manifest.trees.map((tree) => (placer as Placer).place(tree));
      if (!(await isWanted(context, placed, patterns))) {
        await item.unpack();
        continue;
      }
      hasMatched = true;
      const overlaps = ({ destination: a }: Placed): boolean =>
        placed.some(({ destination: b }) => isInside(a, b) || isInside(b, a));
      await Promise.all([...underWay].filter((other) => other.placed.some(overlaps)).map(({ done }) => done));
      yield* await unpack(item, placed);
    }
    if (!hasMatched && patterns.length > 0)
      throw new Problem(
        'missing',
        `nothing in the archive matches ${patterns.join(' or ')}; --simulate with no pattern lists what it has`,
      );
  }

  async function finished(
    { [FINISH]: finish, ...record }: RepoRecord & Partial<Unpacked>,
    signal: AbortSignal,
  ): Promise<RepoRecord> {
    const result = (await finish?.(signal)) as Verdict;
    if (result instanceof Problem)
      return failed(extended(record, { restore: { result: 'failed' } }), TOOL, result);
    const isOnDisk = `${record.kind}` !== 'stray' && (result === 'present' || !simulate);
    const now = isOnDisk ? await described(context, without(record, 'commit') as FoundRecord, TOOL) : record;
    return extended(now, { restore: { result } });
  }

  const stage = mapConcurrent(finished, {
    limit: options.jobs ?? AT_A_TIME,
    order: 'finish',
    signal: context.signal,
  });
  return follow(stage)(unpacked()) as AsyncIterable<RestoredRecord>;
}
