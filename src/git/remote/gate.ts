import { setTimeout as sleep } from 'node:timers/promises';
import { Semaphore } from '../../iter/semaphore.js';
import { parseRemote } from '../../url/parse.js';
import { TransferProblem } from './transport.js';

/** A stock sshd starts to drop connections at ten that have not logged in yet. */
const TRANSFERS_A_HOST = 8;
const RETRY_DELAYS_MS = [250, 1000, 3000];

export const DEFAULT_TRANSFERS = 16;

export interface Claim {
  /** The URLs that the transfer connects to. */
  urls: readonly string[];
  /** Transfers into one object store take turns. */
  store?: string;
  signal: AbortSignal;
}

/** The rules for all transfers of a run: so many at a time, fewer a host, and a dropped one tried again. */
export class TransferGate {
  readonly #all: Semaphore;
  readonly #hosts = new Map<string, Semaphore>();
  readonly #stores = new Map<string, Semaphore>();

  constructor(jobs: number) {
    this.#all = new Semaphore(jobs);
  }

  async pass<T>({ urls, store, signal }: Claim, transfer: () => Promise<T>): Promise<T> {
    const hosts = new Set(urls.map((url) => parseRemote(url).host.toLowerCase()).filter(Boolean));
    // One order for all rules out a deadlock. The overall slot is last, so none is held while waiting for a host.
    const locks = [
      ...(store ? [lockFor(this.#stores, store, 1)] : []),
      ...[...hosts].sort().map((host) => lockFor(this.#hosts, host, TRANSFERS_A_HOST)),
      this.#all,
    ];
    const attempt = locks.reduceRight((inner, lock) => () => lock.use(inner), transfer);
    for (const delay of RETRY_DELAYS_MS) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof TransferProblem) || error.reason !== 'dropped') throw error;
        // Those that were dropped together must not all come back together.
        await sleep(delay * (0.5 + Math.random()), undefined, { signal });
      }
    }
    return attempt();
  }
}

function lockFor(locks: Map<string, Semaphore>, key: string, size: number): Semaphore {
  const lock = locks.get(key) ?? new Semaphore(size);
  locks.set(key, lock);
  return lock;
}
