import { produce } from './produce.js';

/**
 * Groups the items that arrive within `ms` of a group's first, up to `most` of them. ix's
 * `bufferCountOrTime` would keep its timer running after the source has ended.
 */
export function batches<T>(source: AsyncIterable<T>, ms: number, most: number): AsyncIterable<T[]> {
  return produce(async (emit, closed) => {
    let batch: T[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;
    let taken: Promise<boolean> | undefined;
    const flush = (): void => {
      clearTimeout(timer);
      if (batch.length > 0) taken = emit(batch);
      batch = [];
    };
    try {
      for await (const item of source) {
        if (batch.push(item) === 1) timer = setTimeout(flush, ms);
        if (batch.length >= most) flush();
        await taken;
        if (closed.aborted) return;
      }
    } finally {
      flush();
    }
  });
}
