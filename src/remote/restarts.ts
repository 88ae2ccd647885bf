// Whether a transfer that has failed may start over.
//
// We cause some failures ourselves, by running many transfers at once: an overloaded server, a token that expires
// while several transfers use it, and a shared connection that takes several along when it breaks. After those, even
// the user's own `git fetch` starts over. After any other broken connection, only our own transfers do.
// Nothing starts over that would repeat a login whose outcome is not known.
import type { TransferProblem } from './failure.js';
import type { ServerQueue } from './server-queue.js';
import type { TransferAttempt } from './transfer-attempt.js';

const DELAYS_AFTER_DROP_MS = [250, 1000, 3000];
const MOST_STALE_CREDENTIALS = 3;
/** Ends the tries of one repository that is always turned away while the server goes on serving others. */
const MOST_OVERLOADS = 20;

/** The restarts of one transfer. */
export class Restarts {
  /** False once a restart could repeat an ssh prompt that the user has already answered for this transfer. */
  mayPrompt = true;
  readonly #queue: ServerQueue | undefined;
  readonly #staleCredentials = new Set<string>();
  #drops = 0;
  #overloads = 0;

  constructor(queue: ServerQueue | undefined) {
    this.#queue = queue;
  }

  /** The milliseconds to wait before the next attempt, or undefined if the transfer has failed for good. */
  delayAfter(problem: TransferProblem, attempt: TransferAttempt): number | undefined {
    const { commands, request, route } = attempt;
    if (problem.reason === 'overloaded') {
      // A server that is overloaded gets fewer transfers, whether or not this one starts over.
      const mayRecover = this.#slowDown(attempt);
      if (!mayRecover) return undefined;
    }
    const unacceptedCredentials = commands
      .flatMap(({ credentials }) => credentials)
      .filter(({ isAccepted }) => !isAccepted);
    const hadTerminal = commands.some(({ settings }) => settings.ownsTerminal);
    const mayHavePrompted =
      unacceptedCredentials.some(({ isTyped }) => isTyped) || (hadTerminal && !!route?.promptsByItself);
    if (mayHavePrompted || request.canRepeat?.(problem) === false) return undefined;

    switch (problem.reason) {
      case 'overloaded':
        // The delay is 0 because the next attempt waits out the server's pause in the queue.
        return request.timeBudget.trySpend(this.#queue?.pauseLeftMs ?? 0) ? 0 : undefined;
      case 'stale-credential':
        return this.#afterStaleCredential(attempt);
      case 'shared-connection-dropped':
        return this.#afterDrop();
      case 'dropped':
        if (request.isUserCommand || hadTerminal || unacceptedCredentials.length > 0) return undefined;
        // The shell loop would have lost this transfer, and so would not show its ssh prompt again.
        if (commands.some(({ madeSshLogin }) => madeSshLogin)) this.mayPrompt = false;
        return this.#afterDrop();
      default:
        return undefined;
    }
  }

  /** Has the server's queue slow down. Returns false if this transfer should not be tried again. */
  #slowDown({ startedAt }: TransferAttempt): boolean {
    this.#overloads++;
    return !!this.#queue?.slowDown(startedAt) && this.#overloads <= MOST_OVERLOADS;
  }

  #afterStaleCredential({ commands }: TransferAttempt): number | undefined {
    const refused = commands.flatMap(({ credentials }) => credentials).findLast(({ isRefused }) => isRefused);
    const identity = refused?.credential.identity ?? '';
    // A credential that is refused a second time has not expired: it has no access to this repository.
    if (this.#staleCredentials.has(identity) || this.#staleCredentials.size >= MOST_STALE_CREDENTIALS)
      return undefined;
    // With some helpers, each new token revokes the one before. Only one transfer at a time can then succeed.
    if (this.#staleCredentials.size > 0) this.#queue?.limit.lowerTo(1);
    this.#staleCredentials.add(identity);
    return 0;
  }

  #afterDrop(): number | undefined {
    const delayMs = DELAYS_AFTER_DROP_MS[this.#drops];
    this.#drops++;
    // Transfers that were dropped together must not all come back together.
    return delayMs && delayMs * (0.5 + Math.random());
  }
}
