// Limits how many tasks do something at the same time.

/** Admits `size` holders at a time, in the order in which they ask. A size of 0 or less admits everyone. */
export class Semaphore {
  #size: number;
  #holders = 0;
  /** For each task that waits, the function that admits it. */
  readonly #queue: (() => void)[] = [];

  constructor(size: number) {
    this.#size = size;
  }

  get size(): number {
    return this.#size;
  }

  /** A larger size admits waiting tasks at once. A smaller one takes effect as the holders leave. */
  set size(size: number) {
    this.#size = size;
    this.#admitWaiting();
  }

  /** Takes a lock if one is free, and says whether it did. */
  tryLock(): boolean {
    if (!this.#hasRoom()) return false;
    this.#holders++;
    return true;
  }

  async lock(): Promise<void> {
    const isLocked = this.tryLock();
    if (!isLocked) await new Promise<void>((admit) => this.#queue.push(admit));
  }

  unlock(): void {
    if (this.#holders === 0) throw new Error('Semaphore: unlock without a lock');
    this.#holders--;
    this.#admitWaiting();
  }

  /** Holds a lock while `work` runs. */
  async use<T>(work: () => T | Promise<T>): Promise<T> {
    await this.lock();
    try {
      return await work();
    } finally {
      this.unlock();
    }
  }

  #hasRoom(): boolean {
    const hasLimit = this.#size > 0;
    return !hasLimit || this.#holders < this.#size;
  }

  #admitWaiting(): void {
    while (this.#queue.length > 0 && this.#hasRoom()) {
      this.#holders++;
      const admit = this.#queue.shift();
      admit?.();
    }
  }
}
