// Groups a stream's items, so that a table can align several rows without making the user wait for all of
// them.

import { produce } from './produce.js';

/**
 * A batch is passed on when it has `maxSize` items, or `maxWaitMs` after its first item. The
 * `bufferCountOrTime` of ix does the same, but keeps its timer running after the source has ended.
 */
export function batches<T>(source: AsyncIterable<T>, maxWaitMs: number, maxSize: number): AsyncIterable<T[]> {
  return produce(async (emit, closed) => {
    let batch: T[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;
    let lastBatchConsumed: Promise<boolean> | undefined;

    function flush(): void {
      clearTimeout(timer);
      if (batch.length > 0) lastBatchConsumed = emit(batch);
      batch = [];
    }

    try {
      for await (const item of source) {
        batch.push(item);
        if (batch.length === 1) timer = setTimeout(flush, maxWaitMs);
        if (batch.length >= maxSize) flush();
        await lastBatchConsumed;
        if (closed.aborted) return;
      }
    } finally {
      flush();
    }
  });
}
