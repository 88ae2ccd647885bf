import { Semaphore } from './semaphore.js';

export interface PoolOptions<Item> {
  /** The most items alive at a time; 0 or less is no limit. */
  limit: number;
  make: () => Item | Promise<Item>;
  discard: (item: Item) => void | Promise<void>;
  /** Asked before an item is used again. Default: always. */
  isReusable?: (item: Item) => boolean;
}

/** Items that are made when needed and then reused. One whose use throws is discarded. */
export class Pool<Item> {
  readonly #options: PoolOptions<Item>;
  readonly #slots: Semaphore;
  readonly #idle: Item[] = [];
  #isClosed = false;

  constructor(options: PoolOptions<Item>) {
    this.#options = options;
    this.#slots = new Semaphore(options.limit);
  }

  use<T>(work: (item: Item) => T | Promise<T>): Promise<T> {
    return this.#slots.use(async () => {
      const item = await this.#take();
      let hasWorked = false;
      try {
        const result = await work(item);
        hasWorked = true;
        return result;
      } finally {
        if (hasWorked && !this.#isClosed && this.#isReusable(item)) this.#idle.push(item);
        else await this.#options.discard(item);
      }
    });
  }

  /** Discards the idle items now, and each busy one when its use ends. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#idle.splice(0).map((item) => this.#options.discard(item)));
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
