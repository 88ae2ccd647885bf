// The clone stage, behind `gg-clone` and `ggman clone`. It clones what each record or URL names, unless that
// is there already, and adds `clone.result` to the record. A record passes through these files:
//
//   pass-over.ts  drops it if it is a worktree or submodule of a repository in the input
//   input.ts      works out its URL and folder, with plan.ts
//   decide.ts     looks whether the clone is there, and whether its folder is free
//   make.ts       clones into a scratch folder, checks out the pin (pin.ts), and renames the result
//
// Clones run side by side, except that one waits for earlier ones in its folder, above it or below it.
// script.ts is `--simulate`, which writes shell commands instead of calling make.ts.

import { dirname } from 'node:path';
import type { Context } from '../../context/context.js';
import { LOOKAHEAD, Transfers } from '../../context/transfers.js';
import { isInside } from '../../files/paths.js';
import { layoutNamed } from '../../git/disk/layout.js';
import { mapConcurrent } from '../../iter/concurrent.js';
import { pipe, type Stage } from '../../iter/pipe.js';
import { recordAt } from '../../placement/record-for.js';
import { messageOf, Problem, problemOf } from '../../problem.js';
import { describeRecord } from '../../record/describe.js';
import { firstHostErrorFilter, type RepoRecord, withError, withoutFields } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { TransferProblem } from '../../remote/failure.js';
import { isOwnerAndName } from '../../url/browser.js';
import { withoutSecrets } from '../../url/login.js';
import { createDecider, type Decide } from './decide.js';
import { CloneInput, type CloneJob } from './input.js';
import { type MakeOptions, makeClone } from './make.js';
import type { CloneOptions, SingleClone } from './options.js';
import { assertSafeToOverwrite } from './overwrite.js';
import { passOverParts } from './pass-over.js';
import { isOnPinnedBranch, noteOnOtherVersion, type Pin } from './pin.js';
import type { ClonePlan } from './plan.js';

const TOOL = 'gg-clone';

/** A record's clone once it is on disk. */
interface CloneOnDisk {
  path: string;
  result: 'cloned' | 'present';
}

export function clone(context: Context, options: CloneOptions = {}, single?: SingleClone): Stage<RepoRecord> {
  return (records) => new CloneRun(context, options, single).run(records);
}

class CloneRun {
  readonly #context: Context;
  readonly #options: CloneOptions;
  readonly #single: SingleClone | undefined;
  readonly #input: CloneInput;
  readonly #decide: Decide;
  readonly #transfers: Transfers;
  readonly #isFirstErrorOfHost = firstHostErrorFilter();
  readonly #unfinished = new Set<{ destination: string; done: Promise<unknown> }>();

  constructor(context: Context, options: CloneOptions, single: SingleClone | undefined) {
    this.#context = context;
    this.#options = options;
    this.#single = single;
    this.#input = new CloneInput(context, options, single);
    this.#decide = createDecider(context, this.#input, options, single);
    this.#transfers = new Transfers(context, options);
  }

  run(records: AsyncIterable<RepoRecord>): AsyncIterable<RepoRecord> {
    const runJobs = mapConcurrent((job: CloneJob, signal) => this.#runJob(job, signal), {
      limit: LOOKAHEAD,
      order: this.#options.keepOrder ? 'input' : 'finish',
      signal: this.#context.signal,
    });
    return pipe(records, passOverParts(this.#context), (kept) => this.#input.jobs(kept), runJobs);
  }

  async #runJob({ record, plan, error: planningError }: CloneJob, signal: AbortSignal): Promise<RepoRecord> {
    try {
      if (!plan) throw planningError;
      const onDisk = await this.#afterOverlappingClones(plan.destination, () =>
        this.#cloneIfNeeded(record, plan, signal),
      );
      if (onDisk.result === 'present' && plan.pin) {
        await this.#noteOtherVersion(onDisk.path, plan.pin, signal);
      }
      return await resultRecord(this.#context, record, onDisk);
    } catch (error) {
      if (problemOf(error)?.kind === 'configuration') throw error;
      return failedRecord(record, error);
    }
  }

  /** Runs `work` once every earlier clone in the same folder, above it or below it has finished. */
  async #afterOverlappingClones<T>(destination: string, work: () => Promise<T>): Promise<T> {
    const overlapping = [...this.#unfinished].filter(
      (other) => isInside(destination, other.destination) || isInside(other.destination, destination),
    );
    const done = Promise.allSettled(overlapping.map((other) => other.done)).then(work);
    const entry = { destination, done };
    this.#unfinished.add(entry);
    try {
      return await done;
    } finally {
      this.#unfinished.delete(entry);
    }
  }

  async #cloneIfNeeded(record: RepoRecord, plan: ClonePlan, signal: AbortSignal): Promise<CloneOnDisk> {
    const { destination } = plan;
    const { staging, report } = this.#context;
    // A run that was killed may have left this very clone half installed.
    staging.recoverIn(dirname(destination));
    staging.recoverIn(destination);

    const decision = await this.#decide(record, plan);
    const transfers = this.#transfers;
    if (decision.isPresent) {
      if (!this.#single?.overwrite) return { path: decision.path, result: 'present' };
      await assertSafeToOverwrite(this.#context, destination);
      await this.#makeWithFallback(plan, { transfers, signal, destinationHolds: 'old-clone' });
      return { path: destination, result: 'cloned' };
    }

    try {
      const destinationHolds = decision.hasInnerClones ? 'inner-clones' : 'nothing';
      await this.#makeWithFallback(plan, { transfers, signal, destinationHolds });
    } catch (error) {
      // Another run may have made the same clone in the meantime.
      const isThereNow = layoutNamed(destination) && (await this.#decide(record, plan)).isPresent;
      if (!isThereNow) throw error;
      return { path: destination, result: 'present' };
    }
    if (decision.note) report.warn(`${destination}: ${decision.note}`);
    return { path: destination, result: 'cloned' };
  }

  /** If the default rule's ssh URL fails, the URL is tried as it was given. */
  async #makeWithFallback(plan: ClonePlan, options: MakeOptions): Promise<void> {
    try {
      await makeClone(this.#context, plan, options);
    } catch (error) {
      const lostRace = options.destinationHolds !== 'old-clone' && layoutNamed(plan.destination);
      if (!plan.fallbackUrl || !(error instanceof Problem) || options.signal.aborted || lostRace) throw error;
      await this.#makeFromFallback(plan, plan.fallbackUrl, error, options);
    }
  }

  async #makeFromFallback(plan: ClonePlan, url: string, first: Problem, options: MakeOptions): Promise<void> {
    try {
      await makeClone(this.#context, { ...plan, url }, options);
    } catch (error) {
      const second = messageOf(error);
      if (second === first.message) throw new Problem('failed', second);
      throw new Problem(
        'failed',
        `${second}; ${plan.url}, by the default rule, failed too: ${first.message}`,
      );
    }
    const reason = this.#isFirstErrorOfHost(first) ? `: ${first.message}` : '';
    this.#context.report.warn(
      `cloned from ${withoutSecrets(url)} as given, because ${plan.url} failed${reason}`,
    );
  }

  async #noteOtherVersion(path: string, pin: Pin, signal: AbortSignal): Promise<void> {
    // The result record reports a repository that cannot be opened.
    const repository = await repositoryOf(this.#context, { path }).catch(() => undefined);
    if (!repository || repository.kind === 'bare' || isOnPinnedBranch(repository, pin)) return;
    const runTransfer = await this.#transfers.forRepository(repository, signal);
    const note = await noteOnOtherVersion(this.#context, { repository, runTransfer }, pin);
    if (note) this.#context.report.warn(`${path}: ${note}`);
  }
}

/** The given record with the fields of the clone on disk. The user's own fields stay. */
async function resultRecord(
  context: Context,
  given: RepoRecord,
  { path, result }: CloneOnDisk,
): Promise<RepoRecord> {
  const found = recordAt(context, path);
  // These fields describe the clone that was scanned, and a fresh description may not replace them.
  const staleFields = ['root', 'link', 'error', 'commit', 'mirror', 'worktreeOf'];
  if (found?.path !== given.path) staleFields.push('status', 'exec');
  const described = found && (await describeRecord(context, found, TOOL));
  return { ...withoutFields(given, ...staleFields), ...described, clone: { result } };
}

function failedRecord(given: RepoRecord, error: unknown): RepoRecord {
  const record: RepoRecord = { ...given, clone: { result: 'failed' } };
  if (given.url) record.url = withoutSecrets(given.url);
  const lacksHost = error instanceof TransferProblem && isOwnerAndName(given.url ?? '');
  if (!lacksHost) return withError(record, TOOL, error);
  const advice = 'to clone owner/name, name a host once: git config --global ggman.host github.com';
  return withError(record, TOOL, `${messageOf(error).replace(/\.$/, '')}; ${advice}`);
}
