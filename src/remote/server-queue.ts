// The transfers to one server, whoever logs in. A server that turns a request away because of load gets a pause,
// and then half as many transfers at a time. Once it gets only one at a time, each further pause is twice as long.
import { setTimeout as sleep } from 'node:timers/promises';
import { AdaptiveLimit } from './adaptive-limit.js';

const FIRST_PAUSE_MS = 1000;
/** 31 seconds in all. */
const MOST_PAUSES = 5;
/** A server that has served nothing in this run is more likely down than busy. */
const MOST_PAUSES_IF_NEVER_SERVED = 2;

export class ServerQueue {
  readonly limit: AdaptiveLimit = new AdaptiveLimit();
  #hasServed = false;
  #running = 0;
  #pausesInARow = 0;
  #pauseStartedAt = 0;
  #pauseEndsAt = 0;

  /** The time until the next transfer may start. */
  get pauseLeftMs(): number {
    return Math.max(0, this.#pauseEndsAt - performance.now());
  }

  async waitOutPause(signal: AbortSignal): Promise<void> {
    while (this.pauseLeftMs > 0)
      await sleep(this.pauseLeftMs, undefined, { signal: AbortSignal.any([signal]) });
  }

  /** Runs a transfer that holds a place under the limit, and keeps count of how the server is doing. */
  async track<T>(transfer: () => Promise<T>): Promise<T> {
    this.#running++;
    try {
      const result = await transfer();
      this.#hasServed = true;
      this.#pausesInARow = 0;
      this.limit.countSuccess();
      return result;
    } finally {
      this.#running--;
    }
  }

  /**
   * Called when the server has turned away the transfer that started at `startedAt`, by `performance.now()`.
   * Returns false if slowing down has not helped, so that the transfer should fail.
   */
  slowDown(startedAt: number): boolean {
    // Transfers that were turned away together count as one.
    if (startedAt < this.#pauseStartedAt) return true;
    if (this.#pausesInARow >= (this.#hasServed ? MOST_PAUSES : MOST_PAUSES_IF_NEVER_SERVED)) return false;
    const pauseMs = FIRST_PAUSE_MS * 2 ** this.#pausesInARow;
    if (this.limit.size === 1) this.#pausesInARow++;
    const runningAtOnce = this.#running + 1;
    this.limit.lowerTo(Math.floor(runningAtOnce / 2));
    this.#pauseStartedAt = performance.now();
    this.#pauseEndsAt = this.#pauseStartedAt + pauseMs;
    return true;
  }
}
