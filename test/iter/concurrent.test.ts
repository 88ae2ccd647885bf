// `schedule` and `mapConcurrent`. Delays are turns of the event loop, so no test depends on a clock.
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { from, range, toArray } from 'ix/asynciterable';
import { describe, expect, it } from 'vitest';
import { drain, mapConcurrent, schedule } from '../../src/iter/index.js';

async function turns(count: number) {
  for (let done = 0; done < count; done++) await turn();
}

const aborted = (signal: AbortSignal) => new Promise((resolve) => signal.addEventListener('abort', resolve));

describe('schedule', () => {
  it('starts in order, fills its limit and never passes it', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: 1, max: 4 })),
        fc.integer({ min: -1, max: 5 }),
        async (delays, limit) => {
          const started: number[] = [];
          let running = 0;
          let most = 0;
          const workers = delays.map((delay, index) => async () => {
            started.push(index);
            running++;
            most = Math.max(most, running);
            await turns(delay);
            running--;
            return index;
          });
          expect(await schedule(workers, { limit })).toEqual([...delays.keys()]);
          expect(started).toEqual([...delays.keys()]);
          expect(most).toBe(limit > 0 ? Math.min(limit, delays.length) : delays.length);
        },
      ),
    ));

  it.each([
    { force: false, endOrder: [1, 0] },
    { force: true, endOrder: [1, 2, 3, 0] },
  ])(
    'with force $force waits for the running ones and throws the first error',
    async ({ force, endOrder }) => {
      const ended: number[] = [];
      const workers = [9, 1, 1, 1].map((delay, index) => async () => {
        await turns(delay);
        ended.push(index);
        if (index < 2) throw new Error(`worker ${index}`);
      });
      await expect(schedule(workers, { limit: 2, force })).rejects.toThrow('worker 1');
      expect(ended).toEqual(endOrder);
    },
  );
});

describe('mapConcurrent', () => {
  const wait = (delay: number) => turns(delay).then(() => delay);

  it('gives results in input or finishing order', async () => {
    expect(await toArray(mapConcurrent(wait, { limit: 3 })(from([9, 1, 5])))).toEqual([9, 1, 5]);
    expect(await toArray(mapConcurrent(wait, { limit: 3, order: 'finish' })(from([9, 1, 5])))).toEqual([
      1, 5, 9,
    ]);
  });

  it('is held back by its reader, and closes its source', async () => {
    let pulled = 0;
    let isClosed = false;
    async function* endless() {
      try {
        for (;;) yield pulled++;
      } finally {
        isClosed = true;
      }
    }
    for await (const _ of mapConcurrent((item) => item, { limit: 3 })(endless())) {
      await turns(20);
      break;
    }
    expect(pulled).toBeLessThanOrEqual(6);
    expect(isClosed).toBe(true);
  });

  it('gives a result and closes while its source still waits', async () => {
    async function* stalling() {
      yield 1;
      await new Promise(() => {});
    }
    const iterator = mapConcurrent(wait, { limit: 4 })(stalling())[Symbol.asyncIterator]();
    expect(await iterator.next()).toEqual({ value: 1, done: false });
    expect(await iterator.return?.()).toMatchObject({ done: true });
  });

  it('stops after the result that says so', async () => {
    const stage = mapConcurrent((item: number) => item, { limit: 1, stopAfter: (item) => item === 2 });
    expect(await toArray(stage(range(0, 9)))).toEqual([0, 1, 2]);
  });

  it('passes an abort on to its workers and throws its reason', async () => {
    const controller = new AbortController();
    const ended: number[] = [];
    const worker = (item: number, signal: AbortSignal) => aborted(signal).then(() => ended.push(item));
    const done = drain(mapConcurrent(worker, { limit: 2, signal: controller.signal })(range(0, 9)));
    await turns(3);
    controller.abort(new Error('enough'));
    await expect(done).rejects.toThrow('enough');
    expect(ended).toEqual([0, 1]);
  });

  it("throws its source's error after the results before it", async () => {
    async function* failing() {
      yield 3;
      throw new Error('source');
    }
    const seen: number[] = [];
    await expect(
      drain(mapConcurrent(wait, { limit: 2 })(failing()), (item) => seen.push(item)),
    ).rejects.toThrow('source');
    expect(seen).toEqual([3]);
  });
});
