// What a run knows about one host: whether its transfers may run together, and whether it has failed.
//
// The first transfer to a host runs alone, and the others wait at a gate. A shared ssh connection needs no gate, since
// all its sessions wait for the one login anyway. A host fails as a whole only on evidence that is not about one
// repository. If one repository is refused, redirected or behind a broken proxy, the others on that host still run.
import { once } from '../iter/once.js';
import { Semaphore } from '../iter/semaphore.js';
import { loginRefused, type TransferProblem } from './failure.js';
import { checkReachable } from './reachable.js';
import type { Route } from './route.js';

/** The host fails as a whole when this many reachability checks in a row have failed. */
const FAILED_CHECKS_TO_FAIL_HOST = 3;
/** A web server's other transfers follow its first one after this long, if nothing has opened the gate before. */
const HEAD_START_MS = 1000;
const CHECK_SILENCE_AFTER_MS = 5000;
/** How long the result of a reachability check is used for further transfers. */
const CHECK_HOLDS_MS = 15_000;

export class Host {
  readonly route: Route;
  /** Once this is set, every transfer to the host fails with this problem. */
  failure: TransferProblem | undefined;
  readonly #terminalLock: { canPrompt: boolean };
  readonly #abandoned = new AbortController();
  /** Admits one transfer at a time while the gate is closed, and all transfers once it is open. */
  readonly #gate = new Semaphore(1);
  #isGateOpen: boolean;
  /** True once the host has answered a transfer or a reachability check. */
  #isReached = false;
  #failedChecksInARow = 0;
  #reachabilityCheck: Promise<TransferProblem | undefined> | undefined;
  #worksUnattended: (() => Promise<boolean>) | undefined;

  constructor(route: Route, terminalLock: { canPrompt: boolean }) {
    this.route = route;
    this.#terminalLock = terminalLock;
    this.#isGateOpen = !!route.ssh?.isShareable;
  }

  get name(): string {
    return this.route.server;
  }

  /** Aborts if the host has never sent a byte, and at the end of the run. */
  get signal(): AbortSignal {
    return this.#abandoned.signal;
  }

  /** Waits at the gate. Returns true to a transfer that goes alone, which must call `leave` afterwards. */
  async enter(): Promise<boolean> {
    if (this.#isGateOpen) return false;
    await this.#gate.lock();
    // A host that prompts by itself is taken one transfer at a time, unless it proves to work without a terminal.
    if (await this.#worksUnattended?.()) this.#openGate();
    if (this.#isGateOpen) {
      this.leave();
      return false;
    }
    if (!this.route.promptsByItself) setTimeout(() => this.#openGate(), HEAD_START_MS).unref();
    return true;
  }

  leave(): void {
    this.#gate.unlock();
  }

  /** Notes that the host has answered. `worksUnattended` tests whether the host also answers if nothing may prompt. */
  markReached(worksUnattended?: () => Promise<boolean>): void {
    this.#isReached = true;
    this.#failedChecksInARow = 0;
    if (!this.#needsTerminal) this.#openGate();
    else if (worksUnattended) this.#worksUnattended ??= once(worksUnattended);
  }

  /** Fails all transfers that have not started yet. Returns the first failure, which is the one to report. */
  fail(problem: TransferProblem): TransferProblem {
    this.failure ??= problem;
    this.#openGate();
    return this.failure;
  }

  /**
   * Ends the host's transfers if it accepts connections and then never says anything. Curl has no limit for the TLS
   * handshake, and git's own protocol has none at all. Returns a function to call when the transfer has ended.
   */
  watchForSilence(): () => void {
    const check = async (): Promise<void> => {
      if (this.#isReached) return;
      const problem = await this.#checkReachable();
      // Over plain http, curl's limit on speed does the job.
      const hasLimitOfCurl = this.route.address?.scheme === 'http';
      if (problem?.reason !== 'silent' || this.#isReached || hasLimitOfCurl) return;
      const failure = this.fail(problem);
      this.#abandoned.abort(failure);
    };
    const timer = setTimeout(check, CHECK_SILENCE_AFTER_MS);
    return () => clearTimeout(timer);
  }

  /** Finds out whether a transfer's failure is the host's. Returns the problem to report. */
  async judge(problem: TransferProblem): Promise<TransferProblem> {
    const { reason, message } = problem;
    if (problem.host || reason === 'silent') return problem;

    const madeOwnSshLogin = this.route.ssh !== undefined && this.route.promptsByItself;
    if (reason === 'refused' && madeOwnSshLogin && !this.#isReached) {
      const cause = message.replace(/;? ?Could not read from remote.*/, '');
      return this.fail(loginRefused(this.name, cause, this.#terminalLock));
    }

    const mayBeDown = reason === 'unreachable' || reason === 'dropped';
    const hostProblem = mayBeDown ? await this.#checkReachable() : undefined;
    if (!hostProblem) {
      this.#failedChecksInARow = 0;
      if (!this.#needsTerminal) this.#openGate();
      return problem;
    }
    this.#failedChecksInARow++;
    const isDown = this.#failedChecksInARow >= FAILED_CHECKS_TO_FAIL_HOST || hostProblem.reason === 'silent';
    return isDown ? this.fail(hostProblem) : hostProblem;
  }

  close(): void {
    this.#abandoned.abort();
  }

  get #needsTerminal(): boolean {
    return this.route.promptsByItself && this.#terminalLock.canPrompt;
  }

  #openGate(): void {
    this.#isGateOpen = true;
    // A semaphore of this size admits everyone.
    this.#gate.size = 0;
  }

  /** Transfers that fail together share one check. */
  #checkReachable(): Promise<TransferProblem | undefined> {
    const forget = (): void => {
      this.#reachabilityCheck = undefined;
    };
    this.#reachabilityCheck ??= checkReachable(this.route, this.signal).then((problem) => {
      if (!problem && this.route.address) this.#isReached = true;
      // A refused connection is quick to try again, and the server may be back in a moment.
      setTimeout(forget, problem?.reason === 'unreachable' ? 0 : CHECK_HOLDS_MS).unref();
      return problem;
    });
    return this.#reachabilityCheck;
  }
}
