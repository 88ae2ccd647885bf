// Putting repositories into one archive, each of them once.

import type { Stats } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ArchiveWriter } from '../../archive/write.js';
import type { Context } from '../../context/context.js';
import { type TransferOptions, Transfers } from '../../context/transfers.js';
import { isInside, pathBelow, realLocation } from '../../files/paths.js';
import { foundRecord } from '../../placement/locate.js';
import { codeOf, messageOf, Problem, reasonOf } from '../../problem.js';
import { fieldsOf } from '../../record/describe.js';
import { type FoundRecord, firstHostErrorFilter, type RepoRecord } from '../../record/record.js';
import { repositoryOf } from '../../record/repository-of.js';
import { FileCollector, Unreadable } from './file-collector.js';
import { type ItemOptions, makeItem, type SaveTarget, topOf } from './item.js';
import { Changed } from './member-list.js';

export interface SaverOptions extends TransferOptions, Pick<ItemOptions, 'only' | 'onWhole'> {
  /** Rely on no remote. */
  whole?: boolean;
  /** Take all ignored files. */
  ignored?: boolean;
  /** Ask no remote, and go by the last fetch. */
  offline?: boolean;
}

const TRIES = 3;
const PAUSE_MS = 300;

function explained(error: unknown): unknown {
  const cause = error instanceof Unreadable ? error.cause : error;
  if (!codeOf(cause)) return cause;
  const { path = 'it' } = cause as { path?: string };
  return new Problem('failed', `cannot read ${path}: ${reasonOf(cause)}; mend that, and save again`);
}

export class Saver {
  /** The records for `repos.ndjson`. */
  readonly listed = new Map<string, RepoRecord>();
  /** The places on disk that have been dealt with, be they saved or not. */
  readonly covered = new Set<string>();
  readonly #context: Context;
  readonly #writer: ArchiveWriter;
  readonly #options: SaverOptions & { isArchive: (stat: Stats) => boolean };
  readonly #transfers: Transfers;
  readonly #isNews = firstHostErrorFilter();
  /** For each repository that is in the archive, what its item left out. */
  readonly #saved = new Map<string, readonly string[]>();
  readonly #underWay = new Set<{ top: string; done: Promise<unknown> }>();

  constructor(
    context: Context,
    writer: ArchiveWriter,
    options: SaverOptions & { isArchive: (stat: Stats) => boolean },
  ) {
    this.#context = context;
    this.#writer = writer;
    this.#options = options;
    this.#transfers = new Transfers(context, options);
  }

  /** Gives the ignored paths that were left out. */
  async add(given: RepoRecord, signal: AbortSignal): Promise<string[]> {
    for (const path of [given.path, given.link]) if (path) this.covered.add(path);
    const repository = given.kind === 'stray' ? undefined : await repositoryOf(this.#context, given);
    const record = repository
      ? foundRecord(this.#context, repository, given.link ?? repository.path)
      : (given as FoundRecord);
    const top = repository ? topOf(repository) : record.path;
    // One that is under way may be taking this one along.
    const earlier = [...this.#underWay].filter((other) => isInside(top, other.top));
    const done = Promise.allSettled(earlier.map((other) => other.done)).then(
      () => this.#saved.get(record.path) ?? this.#write({ record, repository }, signal),
    );
    const turn = { top, done };
    this.#underWay.add(turn);
    const left = await done.finally(() => this.#underWay.delete(turn));
    if (repository) this.listed.set(record.path, { ...record, ...fieldsOf(repository) });
    const own = left.filter((path) => record.path === top || isInside(path, record.path));
    return own.map((path) => pathBelow(path, record.path) ?? path).sort();
  }

  async #write(subject: SaveTarget, signal: AbortSignal): Promise<readonly string[]> {
    const { report } = this.#context;
    const unreadable = new Set<string>();
    const onUnasked: ItemOptions['onUnasked'] = ({ path }, remote, problem) => {
      if (this.#isNews(problem))
        report.warn(`${path}: could not ask ${remote}, so nothing relies on it: ${problem.message}`);
    };
    for (let tries = 1; ; ) {
      const survey = new FileCollector(this.#context, { ...this.#options, unreadable });
      try {
        const item = await makeItem(survey, subject, {
          ...this.#options,
          transfers: this.#transfers,
          signal,
          onUnasked,
        });
        await this.#writer.add(item);
        for (const { path } of [...item.manifest.stores, ...item.manifest.checkouts])
          this.#saved.set(path, survey.left);
        for (const path of survey.trees) this.covered.add(path);
        return survey.left;
      } catch (error) {
        signal.throwIfAborted();
        if (this.#writer.failure) throw error;
        const change = changeBehind(error, survey);
        const isInner =
          error instanceof Unreadable &&
          error.commonDir !== realLocation(subject.repository?.commonDir ?? '/');
        if (change && tries++ < TRIES) await sleep(PAUSE_MS, undefined, { signal });
        else if (change || !isInner || unreadable.has(error.commonDir)) throw change ?? explained(error);
        else {
          unreadable.add(error.commonDir);
          report.warn(
            `${error.commonDir} is taken as plain files, since git cannot read it: ${messageOf(error)}`,
          );
        }
      } finally {
        await survey.dispose();
      }
    }
  }
}

/** Whatever has gone wrong, a change under our hands may be the cause. */
function changeBehind(error: unknown, { listing }: FileCollector): Changed | undefined {
  try {
    if (error instanceof Changed) return error;
    listing.confirm();
    return undefined;
  } catch (change) {
    return change instanceof Changed ? change : undefined;
  }
}
