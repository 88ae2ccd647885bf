import type { Config } from '../git/disk/config.js';
import { Semaphore } from '../iter/semaphore.js';
import type { Command } from '../process/command.js';
import type { TransferProblem } from './failure.js';

/** One git command that is running, with all that it starts, as its logins see it. */
export class Caller {
  /** Its time stands still while this is above 0. */
  waits = 0;
  openSessions = 0;
  /** It has made an ssh login, at which a person may have been asked. */
  hasLoggedIn = false;
  /** Where its last http login came from. */
  credential: { key: string; source: 'prompt' | 'helper' | 'approved' } | undefined;
  /** What became of its ssh sessions, which git's exit code does not tell. */
  problem: TransferProblem | undefined;
  /** Its first session went down with that of another command, which the loop would have lost alone. */
  isBystander: boolean | undefined;
  readonly #requests = new Semaphore(1);
  #held: Semaphore | undefined;

  /** One that `isAlone` has the person for as long as it runs. */
  constructor(
    readonly command: Command & { signal: AbortSignal; config: Config; seconds: number | undefined },
    readonly mayAsk: boolean,
    readonly isAlone: boolean,
  ) {}

  get hasTurn(): boolean {
    return this.isAlone || this.#held !== undefined;
  }

  waitFor<T>(what: Promise<T>): Promise<T> {
    this.waits++;
    return what.finally(() => this.waits--);
  }

  /** Runs `work` in its turn. `keeps` holds that until the next request, or `release`. */
  inTurn<T>(turn: Semaphore | undefined, work: () => Promise<T>, keeps?: (result: T) => boolean): Promise<T> {
    return this.#requests.use(async () => {
      this.#held?.unlock();
      this.#held = undefined;
      if (!turn || this.isAlone) return work();
      await this.waitFor(turn.lock());
      try {
        const result = await work();
        if (keeps?.(result)) this.#held = turn;
        return result;
      } finally {
        if (!this.#held) turn.unlock();
      }
    });
  }

  release(): Promise<void> {
    return this.inTurn(undefined, async () => {});
  }
}
