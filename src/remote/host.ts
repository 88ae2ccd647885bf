// What a run knows of one host: whether its transfers may go together, and whether it has failed.
import { once } from '../iter/once.js';
import { Semaphore } from '../iter/semaphore.js';
import { refused, type TransferProblem } from './failure.js';
import { checkReachable } from './reachable.js';
import type { Route } from './route.js';

/** A stock sshd allows ten sessions a connection, and starts to drop connections at ten that have not logged in. */
export const TRANSFERS_A_HOST = 8;
const MISSES_TO_FAIL = 3;
/** A web server's other transfers follow its first one after this long, if nothing has let them in before. */
const HEAD_START_MS = 1000;
const KNOCK_AFTER_MS = 5000;
const KNOCK_HOLDS_MS = 15_000;

export class Host {
  /** Once it is set, every transfer fails with it. */
  failure: TransferProblem | undefined;
  /** Aborts for a host that has never said a word, and at the end of the run. */
  readonly silence: AbortController = new AbortController();
  readonly #door = new Semaphore(1);
  #isOpen: boolean;
  #isReached = false;
  #misses = 0;
  #knocking: Promise<TransferProblem | undefined> | undefined;
  #worksUnattended: (() => Promise<boolean>) | undefined;

  constructor(
    readonly route: Route,
    readonly canAsk: boolean,
  ) {
    this.#isOpen = !!route.ssh?.isShareable;
  }

  get name(): string {
    return this.route.server;
  }

  /** Gives true to a transfer that goes alone, which must then `leave`. */
  async enter(): Promise<boolean> {
    if (this.#isOpen) return false;
    await this.#door.lock();
    // A host that asks by itself is taken one at a time, as by the loop, unless it works with no terminal.
    if (await this.#worksUnattended?.()) this.#open();
    if (!this.#isOpen && !this.route.asksItself) setTimeout(() => this.#open(), HEAD_START_MS).unref();
    if (this.#isOpen) this.leave();
    return !this.#isOpen;
  }

  leave(): void {
    this.#door.unlock();
  }

  /** `worksUnattended` repeats what has just worked, with nobody to ask. */
  reached(worksUnattended?: () => Promise<boolean>): void {
    this.#isReached = true;
    this.#misses = 0;
    if (this.route.asksItself && this.canAsk)
      this.#worksUnattended ??= worksUnattended && once(worksUnattended);
    else this.#open();
  }

  fail(problem: TransferProblem): TransferProblem {
    this.failure ??= problem;
    this.#open();
    return this.failure;
  }

  /** Curl has no limit of its own until TLS stands, and git's protocol has none at all. Gives the way to stop. */
  watch(timeout: number | undefined): (() => void) | undefined {
    if (timeout !== undefined) return undefined;
    const timer = setTimeout(async () => {
      const absence = this.#isReached ? undefined : await this.#knock();
      if (absence?.reason === 'silent' && !this.#isReached && this.route.address?.scheme !== 'http')
        this.silence.abort(this.fail(absence));
    }, KNOCK_AFTER_MS);
    return () => clearTimeout(timer);
  }

  /** Gives the problem to report for a transfer that has failed. */
  async judge(problem: TransferProblem): Promise<TransferProblem> {
    const { reason, message } = problem;
    if (problem.host || reason === 'silent') return problem;
    const cause = message.replace(/;? ?Could not read from remote.*/, '');
    const isOwnLogin = this.route.ssh && this.route.asksItself && !this.#isReached;
    if (isOwnLogin && reason === 'refused') return this.fail(refused(this.name, cause, this.canAsk));
    const absence = reason === 'unreachable' || reason === 'dropped' ? await this.#knock() : undefined;
    if (absence)
      return ++this.#misses >= MISSES_TO_FAIL || absence.reason === 'silent' ? this.fail(absence) : absence;
    this.#misses = 0;
    if (!this.route.asksItself || !this.canAsk) this.#open();
    return problem;
  }

  #open(): void {
    this.#isOpen = true;
    this.#door.size = 0;
  }

  #knock(): Promise<TransferProblem | undefined> {
    this.#knocking ??= checkReachable(this.route, this.silence.signal).then((absence) => {
      this.#isReached ||= !absence && !!this.route.address;
      const holdsMs = absence?.reason === 'unreachable' ? 0 : KNOCK_HOLDS_MS;
      setTimeout(() => (this.#knocking = undefined), holdsMs).unref();
      return absence;
    });
    return this.#knocking;
  }
}
