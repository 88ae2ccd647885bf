import { existsSync } from 'node:fs';
import { remembered } from '../../iter/remembered.js';
import { Semaphore } from '../../iter/semaphore.js';
import type { TransferProblem } from './failure.js';
import type { Route } from './route.js';

/** A stock sshd allows ten sessions a connection, and starts to drop connections at ten that have not logged in. */
export const TRANSFERS_A_HOST = 8;
/** For a server that allows one session a connection. */
const MOST_CONNECTIONS = 4;

/** What a run knows of logging in to one host as one user. */
export class Login {
  /** Once it is set, every transfer fails with it. */
  failure: TransferProblem | undefined;
  readonly #slots = new Semaphore(TRANSFERS_A_HOST);
  readonly #firstContact = new Semaphore(1);
  /** How many transfers each connection has. */
  readonly #lanes = Array<number>(MOST_CONNECTIONS).fill(0);
  #sockets = new Map<number, string>();
  #isReached = false;
  #hasLanes = false;
  #goesSingly = false;

  /** Waits for a transfer's turn. While the host is unknown, that is one at a time. */
  async visit(route: Route, newSocket: (() => string) | undefined): Promise<Visit> {
    await this.#slots.lock();
    const hasWaited = !this.#isReached;
    if (hasWaited) await this.#firstContact.lock();
    let isAlone = !this.#isReached && !this.failure;
    if (hasWaited && !isAlone) this.#firstContact.unlock();
    const letOthersIn = (): void => {
      if (isAlone) this.#firstContact.unlock();
      isAlone = false;
    };

    const lane = this.#hasLanes ? this.#lanes.indexOf(Math.min(...this.#lanes)) : 0;
    this.#lanes[lane] = (this.#lanes[lane] ?? 0) + 1;
    return {
      route,
      login: this,
      isFirst: isAlone,
      socket: newSocket && remembered(this.#sockets, lane, newSocket),
      reached: () => {
        if (!isAlone || this.#goesSingly) return;
        this.#isReached = true;
        letOthersIn();
      },
      leave: () => {
        this.#lanes[lane] = (this.#lanes[lane] ?? 1) - 1;
        letOthersIn();
        this.#slots.unlock();
      },
    };
  }

  /** After trouble, the next transfer is a first contact again, on a connection of its own. */
  doubt(): void {
    if (this.#isReached) this.#sockets = new Map();
    this.#isReached = false;
  }

  /** For an ssh command that asks on the terminal each time. */
  goSingly(): void {
    this.#goesSingly = true;
    this.doubt();
  }

  /** From now on each transfer has one of a few connections to itself. */
  useLanes(): void {
    this.#hasLanes = true;
    this.#slots.size = MOST_CONNECTIONS;
  }
}

/** One transfer's turn at a host. */
export interface Visit {
  route: Route;
  login: Login;
  isFirst: boolean;
  /** That of the shared ssh connection. */
  socket: string | undefined;
  /** The login has worked, so the others need not wait for the rest of the transfer. */
  reached: () => void;
  leave: () => void;
}

/** ssh makes the socket only after the login. */
export function isConnected({ socket }: Visit): boolean {
  return socket !== undefined && existsSync(socket);
}
