// A pool of items that are expensive to make, such as long-lived shell processes.

import { Semaphore } from './semaphore.js';

export interface PoolOptions<Item> {
  /** The most items alive at a time. 0 or less is no limit. */
  limit: number;
  make: () => Item | Promise<Item>;
  discard: (item: Item) => void | Promise<void>;
  /** Asked after each use of an item, and again before the next. By default every item is reusable. */
  isReusable?: (item: Item) => boolean;
}

/** Makes items when they are needed, and then reuses them. */
export class Pool<Item> {
  readonly #options: PoolOptions<Item>;
  readonly #slots: Semaphore;
  readonly #idle: Item[] = [];
  #isClosed = false;

  constructor(options: PoolOptions<Item>) {
    this.#options = options;
    this.#slots = new Semaphore(options.limit);
  }

  /**
   * Lends an item to `work`, once one is free. If `work` throws, the item may be broken, and is discarded.
   */
  use<T>(work: (item: Item) => T | Promise<T>): Promise<T> {
    return this.#slots.use(async () => {
      const item = await this.#take();
      let hasSucceeded = false;
      try {
        const result = await work(item);
        hasSucceeded = true;
        return result;
      } finally {
        const isKept = hasSucceeded && !this.#isClosed && this.#isReusable(item);
        if (isKept) this.#idle.push(item);
        else await this.#options.discard(item);
      }
    });
  }

  /** Discards the idle items now, and each busy item when its use ends. */
  async close(): Promise<void> {
    this.#isClosed = true;
    const idle = this.#idle.splice(0);
    await Promise.all(idle.map((item) => this.#options.discard(item)));
  }

  async #take(): Promise<Item> {
    if (this.#isClosed) throw new Error('Pool: used after close');
    while (this.#idle.length > 0) {
      const item = this.#idle.pop() as Item;
      if (this.#isReusable(item)) return item;
      await this.#options.discard(item);
    }
    return this.#options.make();
  }

  #isReusable(item: Item): boolean {
    return this.#options.isReusable?.(item) ?? true;
  }
}
