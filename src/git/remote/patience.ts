import { TransferProblem } from './failure.js';

const SILENCE_MS = 60_000;

/** How long the transfers of one repository may still take. Only the time of a transfer is spent from it. */
export class Patience {
  readonly #timeoutSeconds: number | undefined;
  readonly #untilAnswer: boolean;
  #spentMs = 0;
  #silentMs = 0;

  /**
   * With no `timeoutSeconds` it ends after a minute of silence; 0 never ends. `untilAnswer` is for the
   * user's own command, which may take its time once the server has answered.
   */
  constructor(timeoutSeconds?: number, { untilAnswer = false } = {}) {
    this.#timeoutSeconds = timeoutSeconds;
    this.#untilAnswer = untilAnswer;
  }

  /** False where earlier transfers have left too little of it to blame a host for not answering. */
  get isFresh(): boolean {
    return this.#spentMs <= (this.#timeoutSeconds ?? Number.POSITIVE_INFINITY) * 500;
  }

  signOfLife(): void {
    this.#silentMs = 0;
  }

  /** Gives the failure, once it has run out. */
  spend(ms: number, isAnswered: boolean): TransferProblem | undefined {
    const seconds = this.#timeoutSeconds;
    this.#spentMs += ms;
    this.#silentMs += ms;
    if (seconds === 0 || (this.#untilAnswer && isAnswered)) return undefined;
    if (seconds === undefined ? this.#silentMs < SILENCE_MS : this.#spentMs < seconds * 1000)
      return undefined;
    const limit = `${seconds ?? SILENCE_MS / 1000} s`;
    const cause = !isAnswered
      ? `no answer in ${limit}`
      : seconds
        ? `not done in ${limit}`
        : `no sign of life for ${limit}`;
    return new TransferProblem(
      `${cause}; try again, or allow more with --timeout`,
      isAnswered ? 'slow' : 'silent',
    );
  }
}
