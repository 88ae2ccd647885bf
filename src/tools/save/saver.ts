// Puts repositories into one archive, each of them once. A clone is saved together with its worktrees, submodules and
// the repositories inside it, so a later record for one of those only looks up how that went.

import { tmpdir } from 'node:os';
import { describeFullDisk, isDiskFull } from '../../archive/disk-full.js';
import type { NotSaved } from '../../archive/format.js';
import type { ArchiveWriter } from '../../archive/write.js';
import type { Context } from '../../context/context.js';
import { type TransferOptions, Transfers } from '../../context/transfers.js';
import { isInside, pathBelow } from '../../files/paths.js';
import { codeOf, messageOf, Problem, reasonOf } from '../../problem.js';
import { fieldsOf } from '../../record/describe.js';
import { firstHostErrorFilter, type RepoRecord } from '../../record/record.js';
import { type AttemptOptions, type WrittenItem, writeItem } from './attempts.js';
import type { ItemOptions } from './item.js';
import { type SaveTarget, targetOf } from './target.js';

export type SaverOptions = TransferOptions & Omit<AttemptOptions, 'transfers' | 'signal' | 'onRemoteFailure'>;

export interface SaveOutcome {
  /** The ignored paths that were left out, relative to the repository. */
  leftOut: string[];
  /** Present if the repository, or a part of it, is not in the archive. */
  problem?: Problem;
}

interface ItemUnderWay {
  top: string;
  written: Promise<unknown>;
}

const MAX_NAMED = 3;

export class Saver {
  /** The folders that have been dealt with, whether they were saved or not. */
  readonly handledPaths = new Set<string>();
  readonly #context: Context;
  readonly #writer: ArchiveWriter;
  readonly #options: SaverOptions;
  readonly #transfers: Transfers;
  readonly #isFirstReport = firstHostErrorFilter();
  /** For the path of each repository in the archive, the item that has it. */
  readonly #items = new Map<string, WrittenItem>();
  readonly #records = new Map<string, RepoRecord>();
  readonly #underWay = new Set<ItemUnderWay>();

  constructor(context: Context, writer: ArchiveWriter, options: SaverOptions) {
    this.#context = context;
    this.#writer = writer;
    this.#options = options;
    this.#transfers = new Transfers(context, options);
  }

  get hasSavedAnything(): boolean {
    return this.#items.size > 0;
  }

  /** The records for the archive's `repos.ndjson`. */
  get savedRepositories(): RepoRecord[] {
    return [...this.#records.values()];
  }

  /** Throws only if the whole save must end: after a signal, or if the archive cannot be written. */
  async add(record: RepoRecord, signal: AbortSignal): Promise<SaveOutcome> {
    if (record.path) this.handledPaths.add(record.path);
    if (record.link) this.handledPaths.add(record.link);
    try {
      const target = await targetOf(this.#context, record);
      const item = await this.#writeOnce(target, signal);
      if (target.repository)
        this.#records.set(target.record.path, { ...target.record, ...fieldsOf(target.repository) });
      return outcomeFor(target, item);
    } catch (error) {
      signal.throwIfAborted();
      if (this.#writer.failure) throw this.#writer.failure;
      const problem = explain(error);
      if (record.path) await this.#writer.addNotSaved([{ path: record.path, reason: problem.message }]);
      return { leftOut: [], problem };
    }
  }

  /** Writes the target's item, unless an earlier item has the target in it. */
  async #writeOnce(target: SaveTarget, signal: AbortSignal): Promise<WrittenItem> {
    // An item that is under way may be taking this repository along.
    const enclosing = [...this.#underWay].filter(({ top }) => isInside(target.top, top));
    const afterEnclosing = async (): Promise<WrittenItem> => {
      await Promise.allSettled(enclosing.map(({ written }) => written));
      const written = this.#items.get(target.record.path) ?? this.#items.get(target.top);
      return written ?? this.#write(target, signal);
    };
    const underWay = { top: target.top, written: afterEnclosing() };
    this.#underWay.add(underWay);
    try {
      return await underWay.written;
    } finally {
      this.#underWay.delete(underWay);
    }
  }

  async #write(target: SaveTarget, signal: AbortSignal): Promise<WrittenItem> {
    const onRemoteFailure: ItemOptions['onRemoteFailure'] = ({ path }, remote, problem) => {
      if (!this.#isFirstReport(problem)) return;
      this.#context.report.warn(
        `${path}: could not ask ${remote}, so nothing relies on it: ${problem.message}`,
      );
    };
    const options = { ...this.#options, transfers: this.#transfers, signal, onRemoteFailure };
    const item = await writeItem(this.#context, this.#writer, target, options);
    for (const path of item.folders) this.handledPaths.add(path);
    for (const path of [...item.folders, ...item.repositories]) this.#items.set(path, item);
    if (item.notSaved.length > 0) await this.#writer.addNotSaved(item.notSaved);
    return item;
  }
}

/** A clone's outcome covers its whole item. That of a worktree or an inner repository covers only its own folder. */
function outcomeFor({ record, top }: SaveTarget, item: WrittenItem): SaveOutcome {
  const isOwn = (path: string): boolean =>
    (record.path === top && item.folders.includes(top)) || isInside(path, record.path);
  const leftOut = item.leftOut.filter(isOwn).map((path) => pathBelow(path, record.path) ?? path);
  leftOut.sort();
  const notSaved = item.notSaved.filter(({ path }) => isOwn(path) || item.repositories.includes(path));
  return notSaved.length > 0 ? { leftOut, problem: partlySaved(notSaved) } : { leftOut };
}

function partlySaved(notSaved: readonly NotSaved[]): Problem {
  const causes = notSaved.slice(0, MAX_NAMED).map(({ path, reason }) => `cannot read ${path}: ${reason}`);
  if (notSaved.length > MAX_NAMED) causes.push(`nor ${notSaved.length - MAX_NAMED} more paths`);
  return new Problem('failed', `${causes.join('; ')}; all the rest of it was saved`);
}

function explain(error: unknown): Problem {
  // A failure to write the archive itself ends the whole save, so this one is in the temporary folder.
  if (isDiskFull(error))
    return new Problem('failed', `${describeFullDisk([tmpdir()])}; make room there, or set TMPDIR`);
  if (error instanceof Problem) return error;
  if (!codeOf(error)) return new Problem('failed', messageOf(error));
  const { path = 'it' } = error as { path?: string };
  return new Problem('failed', `cannot read ${path}: ${reasonOf(error)}; mend that, and save again`);
}
