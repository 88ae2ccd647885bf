import { setMaxListeners } from 'node:events';
import { Wakeup } from './wakeup.js';

/**
 * `emit` resolves to true once the consumer is done with the value, and to false if it has closed.
 * `closed` aborts at that moment too. What the producer throws reaches the consumer after its values.
 */
export type Producer<T> = (emit: (value: T) => Promise<boolean>, closed: AbortSignal) => Promise<void>;

/** An iterator over what `producer` emits. Closing it waits until the producer has cleaned up. */
export async function* produce<T>(producer: Producer<T>): AsyncGenerator<T, void> {
  const queue: { value: T; answer: (taken: boolean) => void }[] = [];
  const closing = new AbortController();
  const change = new Wakeup();
  let isFinished = false;
  setMaxListeners(0, closing.signal);

  const emit = (value: T): Promise<boolean> =>
    new Promise((answer) => {
      if (closing.signal.aborted) return answer(false);
      queue.push({ value, answer });
      change.notify();
    });
  const production = producer(emit, closing.signal);
  const finish = (): void => {
    isFinished = true;
    change.notify();
  };
  const finished = production.then(finish, finish);

  try {
    while (!isFinished || queue.length > 0) {
      const [next] = queue;
      if (next) {
        yield next.value;
        queue.shift();
        next.answer(true);
      } else await change.wait();
    }
    await production;
  } finally {
    closing.abort();
    for (const { answer } of queue) answer(false);
    await finished;
  }
}
