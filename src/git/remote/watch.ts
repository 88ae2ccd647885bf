// Watching a transfer: for the moment when others may follow it, and for the end of patience.

import { isConnected, type Visit } from './login.js';
import type { Patience } from './patience.js';
import type { Trace } from './trace.js';

const FIRST_CONTACT_POLL_MS = 10;

const POLL_MS = 200;

/** Reading the process table is dear, so it is done only for a transfer that has been quiet for a while. */
const BYTES_POLL_MS = 5000;

export type Activity = Pick<Trace, 'isAnswered' | 'isAllAnswered' | 'isTransferring' | 'update'>;

export interface Watched {
  activity: Activity;
  visits: readonly Visit[];
  patience: Patience;
  signal: AbortSignal;
  /** How much its processes have read and written. */
  bytes: () => number;
  /** No time runs while a person thinks. */
  waitsForPerson: () => boolean;
}

/** The signal that it gives aborts with the run's, or with a `TransferProblem` when patience runs out. */
export function watch({ activity, visits, patience, signal, bytes, waitsForPerson }: Watched): {
  signal: AbortSignal;
  stop: () => void;
} {
  const limit = new AbortController();
  const abort = (): void => limit.abort(signal.reason);
  const firsts = visits.filter(({ isFirst }) => isFirst);
  let lastPoll = performance.now();
  let [quietMs, bytesBefore] = [0, 0];

  function poll(): void {
    // A machine that slept has not kept anyone waiting.
    const elapsed = Math.min(performance.now() - lastPoll, BYTES_POLL_MS);
    lastPoll = performance.now();
    let isAlive = activity.update();
    for (const visit of firsts)
      if (isConnected(visit) || (activity.isAnswered && visits.length === 1)) visit.reached();
    quietMs = isAlive ? 0 : quietMs + elapsed;
    // Before an answer, what moves is only ssh's or curl's own chatter.
    if (quietMs >= BYTES_POLL_MS && activity.isAnswered) {
      const now = bytes();
      isAlive = now !== bytesBefore;
      [quietMs, bytesBefore] = [0, now];
    }
    if (isAlive) patience.signOfLife();
    if (waitsForPerson() || !activity.isTransferring) return;
    const problem = patience.spend(elapsed, activity.isAllAnswered);
    if (problem) limit.abort(problem);
  }

  patience.signOfLife();
  const timer = setInterval(poll, firsts.length > 0 ? FIRST_CONTACT_POLL_MS : POLL_MS);
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  return {
    signal: limit.signal,
    stop() {
      clearInterval(timer);
      signal.removeEventListener('abort', abort);
    },
  };
}
