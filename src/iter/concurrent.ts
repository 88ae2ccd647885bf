import { setMaxListeners } from 'node:events';
import type { Stage } from './pipe.js';
import { produce } from './produce.js';
import { Wakeup } from './wakeup.js';

export interface ConcurrencyOptions<Out> {
  /** Workers at a time; 0 or less is no limit. */
  limit: number;
  /** The order of the results: `input` unless given. */
  order?: 'input' | 'finish';
  /** No worker starts while this many results wait for the consumer. Default: `limit`, or 1024 with none. */
  backlog?: number;
  /** Go on starting workers after one has thrown. The first error is still thrown at the end. */
  force?: boolean;
  /** Start no more workers after such a result. */
  stopAfter?: (result: Out) => boolean;
  signal?: AbortSignal;
}

/**
 * A concurrent `map` with back-pressure. Workers start in input order. Their signal aborts when the
 * consumer closes or `options.signal` aborts; however the stream ends, it waits for those that run.
 */
export function mapConcurrent<In, Out>(
  worker: (item: In, signal: AbortSignal) => Out | Promise<Out>,
  options: ConcurrencyOptions<Out>,
): Stage<In, Out> {
  const { order = 'input', force = false, stopAfter, signal } = options;
  const limit = options.limit > 0 ? options.limit : Number.POSITIVE_INFINITY;
  const backlog = options.backlog ?? (options.limit > 0 ? options.limit : 1024);

  return (source) =>
    produce(async (emit, closed) => {
      signal?.throwIfAborted();
      const cancel = new AbortController();
      const change = new Wakeup();
      const errors: unknown[] = [];
      let running = 0;
      let waiting = 0;
      let isStopped = false;
      let previousTurn: Promise<void> | undefined;

      const stop = (): void => {
        isStopped = true;
        change.notify();
      };
      const abort = (): void => {
        cancel.abort(signal?.reason);
        stop();
      };
      const fail = (error: unknown): void => {
        errors.push(error);
        if (!force) stop();
      };

      async function work(item: In, turn: Promise<void> | undefined): Promise<void> {
        let outcome: { result: Out } | undefined;
        running++;
        try {
          outcome = { result: await worker(item, cancel.signal) };
          if (stopAfter?.(outcome.result)) stop();
        } catch (error) {
          fail(error);
        }
        running--;
        waiting++;
        change.notify();
        if (order === 'input') await turn;
        if (outcome && !cancel.signal.aborted) await emit(outcome.result);
        waiting--;
        change.notify();
      }

      // A source that waits for input must not keep a stopped stream open, so its answer is not awaited.
      async function pull(iterator: AsyncIterator<In>): Promise<IteratorResult<In> | undefined> {
        let answer: IteratorResult<In> | undefined;
        iterator.next().then(
          (result) => {
            answer = result;
            change.notify();
          },
          (error: unknown) => {
            errors.push(error);
            stop();
          },
        );
        while (!answer && !isStopped) await change.wait();
        return answer;
      }

      setMaxListeners(0, cancel.signal);
      closed.addEventListener('abort', abort);
      signal?.addEventListener('abort', abort);
      const iterator = source[Symbol.asyncIterator]();
      let isSourceBusy = false;
      while (!isStopped) {
        if (running >= limit || waiting >= backlog) {
          await change.wait();
          continue;
        }
        const next = await pull(iterator);
        isSourceBusy = !next;
        if (!next || next.done) break;
        if (!isStopped) previousTurn = work(next.value, previousTurn);
      }
      const sourceClosed = iterator.return?.().catch(fail);
      while (running + waiting > 0) await change.wait();
      if (!isSourceBusy) await sourceClosed;
      signal?.removeEventListener('abort', abort);
      signal?.throwIfAborted();
      if (errors.length > 0) throw errors[0];
    });
}
