import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Problem } from '../../problem.js';

/** A person's work stands in the way, which is no failure. The message names it, and the way out. */
export class Blocked extends Problem {
  constructor(message: string) {
    super('failed', message);
  }
}

export class Locked extends Blocked {
  constructor(lock: string) {
    super(`another git holds ${lock}; let it finish, or delete that if none runs`);
  }
}

/** An editor or a prompt holds the index for a moment, and a person's commit for minutes. */
const LOCK_WAITS_MS = [100, 400];

/** Git has no exit code for having met another git. */
function asBlocked(error: unknown): unknown {
  const message = messageOf(error);
  const lock = /Unable to create '(.+?\.lock)': File exists/.exec(message)?.[1];
  if (lock) return new Locked(lock);
  if (/cannot lock references/.test(message)) return new Locked('the lock on its refs');
  if (/could not lock config file .*File exists/.test(message)) return new Locked('config.lock');
  return /is at \w+ but expected/.test(message) ? new Blocked('it has moved meanwhile; try again') : error;
}

/** Tries a change again while another git holds a lock that it needs. */
export async function retryWhileLocked<T>(change: () => Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await change();
    } catch (error) {
      const [cause, wait] = [asBlocked(error), LOCK_WAITS_MS[attempt]];
      if (!(cause instanceof Locked) || !wait) throw cause;
      await sleep(wait);
    }
  }
}
