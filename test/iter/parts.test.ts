// The small tools of src/iter.
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { from, toArray } from 'ix/asynciterable';
import { filter, map } from 'ix/asynciterable/operators';
import { describe, expect, it, onTestFinished } from 'vitest';
import { batches } from '../../src/iter/batch.js';
import { compareBytes } from '../../src/iter/byte-order.js';
import { HelperThreads } from '../../src/iter/helper-threads.js';
import { allFields, drain, ownFields, Pool, pipe, produce, Semaphore } from '../../src/iter/index.js';

describe('produce', () => {
  it('gives the values, then the error', async () => {
    const seen: number[] = [];
    const numbers = produce<number>(async (emit) => {
      void emit(1);
      void emit(2);
      throw new Error('no more');
    });
    await expect(drain(numbers, (item) => seen.push(item))).rejects.toThrow('no more');
    expect(seen).toEqual([1, 2]);
  });

  it('tells the producer that the consumer has closed, and waits for it', async () => {
    let end: unknown;
    const numbers = produce<number>(async (emit, closed) => {
      let next = 0;
      while (await emit(next)) next++;
      await turn();
      end = { next, isClosed: closed.aborted };
    });
    for await (const item of numbers) if (item === 2) break;
    expect(end).toEqual({ next: 2, isClosed: true });
  });
});

it('pipe chains stages, those of ix too', async () => {
  const result = pipe(
    from([1, 2, 3]),
    map((item: number) => item * 2),
    filter((item: number) => item > 2),
  );
  expect(await toArray(result)).toEqual([4, 6]);
});

it('batches leave when full, when due and at the end', async () => {
  let release = () => {};
  async function* source() {
    yield* [1, 2, 3];
    await new Promise<void>((resolve) => {
      release = resolve;
    });
    yield 4;
  }
  const seen: number[][] = [];
  for await (const batch of batches(source(), 5, 2)) {
    seen.push(batch);
    if (seen.length === 2) release();
  }
  expect(seen).toEqual([[1, 2], [3], [4]]);
});

describe('Semaphore', () => {
  it('admits its size, then the waiting in order', async () => {
    const semaphore = new Semaphore(1);
    const order: number[] = [];
    expect(semaphore.size).toBe(1);
    expect(semaphore.tryLock()).toBe(true);
    expect(semaphore.tryLock()).toBe(false);
    const waiting = [1, 2].map((name) => semaphore.use(() => order.push(name)));
    await turn();
    expect(order).toEqual([]);
    semaphore.unlock();
    await Promise.all(waiting);
    expect(order).toEqual([1, 2]);
  });

  it('admits more at once when it grows, and fewer as holders leave when it shrinks', async () => {
    const semaphore = new Semaphore(1);
    const admitted: string[] = [];
    for (const name of ['a', 'b', 'c']) void semaphore.lock().then(() => admitted.push(name));
    semaphore.size = 2;
    await turn();
    expect(admitted).toEqual(['a', 'b']);

    semaphore.size = 1;
    semaphore.unlock();
    await turn();
    expect(admitted).toEqual(['a', 'b']);
    semaphore.unlock();
    await turn();
    expect(admitted).toEqual(['a', 'b', 'c']);
  });

  it.each([0, 2])('of size %i throws on an unlock without a lock', (size) => {
    expect(() => new Semaphore(size).unlock()).toThrow('without a lock');
  });
});

describe('Pool', () => {
  function pool(limit: number, isReusable?: (item: number) => boolean) {
    const discarded: number[] = [];
    let made = 0;
    return {
      discarded,
      items: new Pool({
        limit,
        make: () => ++made,
        discard: (item) => void discarded.push(item),
        isReusable,
      }),
    };
  }

  it('makes items up to its limit, reuses them, and discards them on close', async () => {
    const { items, discarded } = pool(2);
    const used = await Promise.all([0, 0, 0, 0, 0].map(() => items.use((item) => turn(item))));
    expect(new Set(used)).toEqual(new Set([1, 2]));
    await items.close();
    expect(discarded.sort()).toEqual([1, 2]);
    await expect(items.use(() => 0)).rejects.toThrow('after close');
  });

  it('discards an item that failed, is spent, or was busy at close', async () => {
    const { items, discarded } = pool(1, (item) => item !== 2);
    await expect(items.use(() => Promise.reject(new Error('broke')))).rejects.toThrow('broke');
    await items.use(() => 0);
    await items.use(() => items.close());
    expect(discarded).toEqual([1, 2, 3]);
  });
});

it('fields come with their paths, and only as far as they are asked for', () => {
  const object = { a: 1, b: { c: [2], d: null } };
  expect([...ownFields(object)].map(({ path }) => path.join('.'))).toEqual(['a', 'b']);
  expect([...allFields(object)].map(({ path }) => path.join('.'))).toEqual(['a', 'b', 'b.c', 'b.d']);
  const trap = Object.defineProperty({}, 'x', { enumerable: true, get: () => expect.unreachable() });
  const [first] = allFields({ a: 1, trap });
  expect(first).toEqual({ path: ['a'], value: 1 });
});

it('compareBytes orders as UTF-8 does', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'B', '-', 'é', '\uFF5E', '😀') });
  fc.assert(
    fc.property(
      text,
      text,
      (a, b) => Math.sign(compareBytes(a, b)) === Buffer.compare(Buffer.from(a), Buffer.from(b)),
    ),
  );
});

describe('helper threads', () => {
  /** One thread that doubles a number. For a negative one, it runs `onNegativeJob` instead. */
  const started = (onNegativeJob: string) => {
    const script = `
      const { parentPort, workerData: { claims } } = require('node:worker_threads');
      parentPort.on('message', ({ jobNumber, body }) => {
        const isOurs = Atomics.compareExchange(claims, jobNumber % claims.length, jobNumber, 0) === jobNumber;
        if (!isOurs) return;
        if (body < 0) ${onNegativeJob};
        parentPort.postMessage({ jobNumber, body: body * 2 });
      });
      parentPort.postMessage({ jobNumber: 0 });`;
    const helpers = new HelperThreads({ script, data: {}, threads: 1 });
    onTestFinished(() => helpers.close());
    return helpers;
  };
  /** Keeps this thread busy, so that the other one gets to the job first. */
  const offerAndWork = (helpers: HelperThreads, job: number) => {
    const answer = helpers.offer(job);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    return answer;
  };

  it('answer jobs, and give back those of a thread that dies', async () => {
    const helpers = started('process.exit()');
    expect(await helpers.offer(1)).toBeUndefined();
    helpers.expect(1000);
    await expect.poll(() => offerAndWork(helpers, 21), { timeout: 30_000 }).toBe(42);
    expect(await Promise.all([offerAndWork(helpers, -1), helpers.offer(2)])).toEqual([undefined, undefined]);
  });

  it('leave to the caller what waits behind a long job', async () => {
    const helpers = started('Atomics.wait(claims, 0, 0)');
    helpers.expect(1000);
    await expect.poll(() => offerAndWork(helpers, 1), { timeout: 30_000 }).toBe(2);
    void offerAndWork(helpers, -1);
    expect(await Promise.all([2, 3].map((job) => helpers.offer(job)))).toEqual([undefined, undefined]);
  });
});
