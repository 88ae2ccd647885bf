// A `map` that works on several items at a time, and slows down when its consumer does. The `flatMap` of ix
// has no such back-pressure: it would read all the input, and hold all the results.

import { setMaxListeners } from 'node:events';
import type { Stage } from './pipe.js';
import { produce } from './produce.js';
import { Wakeup } from './wakeup.js';

export interface ConcurrencyOptions<Out> {
  /** How many workers run at a time. 0 or less is no limit. */
  limit: number;
  /** The order of the results. The default is `input`. */
  order?: 'input' | 'finish';
  /** No worker starts while this many results wait for the consumer. The default is `limit`, or else 1024. */
  backlog?: number;
  /** Go on starting workers after one has thrown. The first error is still thrown at the end. */
  force?: boolean;
  /** Start no more workers after a result for which this is true. */
  stopAfter?: (result: Out) => boolean;
  signal?: AbortSignal;
}

type Worker<In, Out> = (item: In, signal: AbortSignal) => Out | Promise<Out>;

const BACKLOG_WITHOUT_LIMIT = 1024;

/**
 * Workers start in the order of the input. Their signal aborts when the consumer closes or `options.signal`
 * aborts. However the stream ends, it first waits for the workers that are running.
 */
export function mapConcurrent<In, Out>(
  worker: (item: In, signal: AbortSignal) => Out | Promise<Out>,
  options: ConcurrencyOptions<Out>,
): Stage<In, Out> {
  return (source) => produce((emit, closed) => new ConcurrentMap(worker, options, emit).run(source, closed));
}

/**
 * One pass over a source. A single loop starts the workers, and sleeps whenever there is no room for another.
 */
class ConcurrentMap<In, Out> {
  readonly #worker: Worker<In, Out>;
  readonly #options: ConcurrencyOptions<Out>;
  readonly #emit: (result: Out) => Promise<boolean>;
  readonly #cancelWorkers = new AbortController();
  readonly #stateChanged = new Wakeup();
  readonly #errors: unknown[] = [];
  #runningWorkers = 0;
  /** Results that the consumer has not taken yet. */
  #waitingResults = 0;
  /** Once this is set, no more workers start. */
  #isStopped = false;
  /** True while the source has been asked for an item and has not answered. */
  #isSourceBusy = false;

  constructor(
    worker: Worker<In, Out>,
    options: ConcurrencyOptions<Out>,
    emit: (result: Out) => Promise<boolean>,
  ) {
    this.#worker = worker;
    this.#options = options;
    this.#emit = emit;
    // Each of thousands of workers may listen to this signal.
    setMaxListeners(0, this.#cancelWorkers.signal);
  }

  async run(source: AsyncIterable<In>, closed: AbortSignal): Promise<void> {
    const { signal } = this.#options;
    signal?.throwIfAborted();
    const abort = (): void => {
      this.#cancelWorkers.abort(signal?.reason);
      this.#stop();
    };
    closed.addEventListener('abort', abort);
    signal?.addEventListener('abort', abort);

    const iterator = source[Symbol.asyncIterator]();
    await this.#startWorkers(iterator);
    const sourceClosed = iterator.return?.().catch((error: unknown) => this.#fail(error));
    while (this.#runningWorkers + this.#waitingResults > 0) await this.#stateChanged.wait();
    // A source that waits for input closes only after that input has come, which may be never.
    if (!this.#isSourceBusy) await sourceClosed;

    signal?.removeEventListener('abort', abort);
    signal?.throwIfAborted();
    if (this.#errors.length > 0) throw this.#errors[0];
  }

  async #startWorkers(iterator: AsyncIterator<In>): Promise<void> {
    const hasLimit = this.#options.limit > 0;
    const limit = hasLimit ? this.#options.limit : Number.POSITIVE_INFINITY;
    const backlog = this.#options.backlog ?? (hasLimit ? limit : BACKLOG_WITHOUT_LIMIT);
    let previousItemDone: Promise<void> | undefined;
    while (!this.#isStopped) {
      if (this.#runningWorkers >= limit || this.#waitingResults >= backlog) {
        await this.#stateChanged.wait();
        continue;
      }
      const next = await this.#nextUnlessStopped(iterator);
      this.#isSourceBusy = next === undefined;
      if (next === undefined || next.done || this.#isStopped) return;
      previousItemDone = this.#processItem(next.value, previousItemDone);
    }
  }

  /**
   * The source's next answer. A stop ends the wait, so that a source without input cannot keep the stream
   * open.
   */
  async #nextUnlessStopped(iterator: AsyncIterator<In>): Promise<IteratorResult<In> | undefined> {
    let answer: IteratorResult<In> | undefined;
    iterator.next().then(
      (result) => {
        answer = result;
        this.#stateChanged.notify();
      },
      (error: unknown) => {
        this.#errors.push(error);
        this.#stop();
      },
    );
    while (!answer && !this.#isStopped) await this.#stateChanged.wait();
    return answer;
  }

  /** Runs the worker and passes on its result. For input order, each item waits for the one before it. */
  async #processItem(item: In, previousItemDone: Promise<void> | undefined): Promise<void> {
    const { stopAfter, order = 'input' } = this.#options;
    const worker = this.#worker;
    const { signal } = this.#cancelWorkers;
    // The result is wrapped because it may itself be undefined.
    let success: { result: Out } | undefined;
    this.#runningWorkers++;
    try {
      success = { result: await worker(item, signal) };
      if (stopAfter?.(success.result)) this.#stop();
    } catch (error) {
      this.#fail(error);
    }
    this.#runningWorkers--;

    this.#waitingResults++;
    this.#stateChanged.notify();
    if (order === 'input') await previousItemDone;
    if (success && !signal.aborted) await this.#emit(success.result);
    this.#waitingResults--;
    this.#stateChanged.notify();
  }

  #fail(error: unknown): void {
    this.#errors.push(error);
    if (!this.#options.force) this.#stop();
  }

  #stop(): void {
    this.#isStopped = true;
    this.#stateChanged.notify();
  }
}
