// A limit on what a server gets at a time, which drops when the server objects and then slowly rises again.
import { Semaphore } from '../iter/semaphore.js';

/** A stock sshd allows ten sessions a connection, and starts to drop connections at ten that have not logged in. */
export const DEFAULT_TRANSFERS_PER_HOST = 8;
const SUCCESSES_PER_STEP = 16;

export class AdaptiveLimit extends Semaphore {
  #maximum = DEFAULT_TRANSFERS_PER_HOST;
  #wasLowered = false;
  #successes = 0;

  constructor() {
    super(DEFAULT_TRANSFERS_PER_HOST);
  }

  /** Raises the maximum to what the user has asked for. */
  allow(maximum: number): void {
    this.#maximum = Math.max(this.#maximum, maximum);
    if (!this.#wasLowered) this.size = this.#maximum;
  }

  /** The limit never drops below one. */
  lowerTo(size: number): void {
    this.#wasLowered = true;
    this.#successes = 0;
    this.size = Math.max(1, Math.min(this.size, size));
  }

  countSuccess(): void {
    this.#successes++;
    if (this.#successes % SUCCESSES_PER_STEP === 0) this.size = Math.min(this.size + 1, this.#maximum);
  }
}
