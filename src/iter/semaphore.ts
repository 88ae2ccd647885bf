/** Admits `size` holders at a time, first come first served. A size of 0 or less admits everyone. */
export class Semaphore {
  #held = 0;
  readonly #waiting: (() => void)[] = [];

  #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  get size(): number {
    return this.#size;
  }

  /** A lower one takes hold as the holders leave. */
  set size(size: number) {
    this.#size = size;
    while (this.#waiting.length > 0 && this.tryLock()) this.#waiting.shift()?.();
  }

  tryLock(): boolean {
    if (this.size > 0 && this.#held >= this.size) return false;
    this.#held++;
    return true;
  }

  async lock(): Promise<void> {
    if (!this.tryLock()) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  unlock(): void {
    if (this.#held === 0) throw new Error('Semaphore: unlock without a lock');
    const next = this.size > 0 && this.#held > this.size ? undefined : this.#waiting.shift();
    if (next) next();
    else this.#held--;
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
}
