// Makes an async iterator from code that pushes values. A generator can yield only from its own body, but a
// producer may emit from callbacks, timers and several tasks at once.

import { setMaxListeners } from 'node:events';
import { Wakeup } from './wakeup.js';

/**
 * `emit` resolves to true once the consumer is done with the value, so awaiting it gives back-pressure. If
 * the consumer has closed, `emit` resolves to false, and `closed` aborts. An error that the producer throws
 * reaches the consumer after all emitted values.
 */
export type Producer<T> = (emit: (value: T) => Promise<boolean>, closed: AbortSignal) => Promise<void>;

interface Emitted<T> {
  value: T;
  resolveEmit: (wasConsumed: boolean) => void;
}

/** An iterator over what `producer` emits. Closing it waits until the producer has cleaned up. */
export async function* produce<T>(producer: Producer<T>): AsyncGenerator<T, void> {
  const queue: Emitted<T>[] = [];
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const stateChanged = new Wakeup();
  let hasProducerEnded = false;

  function emit(value: T): Promise<boolean> {
    if (closing.signal.aborted) return Promise.resolve(false);
    return new Promise((resolveEmit) => {
      queue.push({ value, resolveEmit });
      stateChanged.notify();
    });
  }

  function onProducerEnd(): void {
    hasProducerEnded = true;
    stateChanged.notify();
  }

  const production = producer(emit, closing.signal);
  // Unlike `production`, this promise never rejects.
  const producerEnded = production.then(onProducerEnd, onProducerEnd);

  try {
    while (!hasProducerEnded || queue.length > 0) {
      const next = queue[0];
      if (!next) {
        await stateChanged.wait();
        continue;
      }
      // The value stays in the queue during the yield, so that its `emit` gets false if the consumer closes
      // here.
      yield next.value;
      queue.shift();
      next.resolveEmit(true);
    }
    // This throws the producer's error, if there is one.
    await production;
  } finally {
    closing.abort();
    for (const { resolveEmit } of queue) resolveEmit(false);
    await producerEnded;
  }
}
