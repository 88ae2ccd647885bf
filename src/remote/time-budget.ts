// The `--timeout` of one repository. Without that option we end no transfer: ssh and curl can tell a dead connection
// from a slow one, and are given limits of their own.
import { TransferProblem } from './failure.js';

const TICK_MS = 100;

export interface Countdown {
  /** Aborts when the time is spent. */
  signal: AbortSignal;
  stop: () => void;
}

/** How long the transfers of one repository may still take. */
export class TimeBudget {
  /** Undefined leaves the limits to ssh and curl, and 0 lifts those too. */
  readonly seconds: number | undefined;
  #spentMs = 0;

  constructor(seconds: number | undefined) {
    this.seconds = seconds;
  }

  /** Takes the time from the budget. Returns false if that uses it up. */
  trySpend(ms: number): boolean {
    this.#spentMs += ms;
    return !this.seconds || this.#spentMs < this.seconds * 1000;
  }

  /** Lets the time run until `stop`, except while `isPaused`. */
  start(isPaused: () => boolean | Promise<boolean>): Countdown {
    const controller = new AbortController();
    const tick = async (): Promise<void> => {
      const hasTimeLeft = this.trySpend((await isPaused()) ? 0 : TICK_MS);
      if (hasTimeLeft) {
        timer?.refresh();
        return;
      }
      const message = `not done in ${this.seconds} s; try again, or allow more with --timeout`;
      controller.abort(new TransferProblem(message, 'silent'));
    };
    let timer = this.seconds ? setTimeout(tick, TICK_MS) : undefined;
    const stop = (): void => {
      clearTimeout(timer);
      timer = undefined;
    };
    return { signal: controller.signal, stop };
  }
}
