import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Problem } from '../../problem.js';

/** A person's work stands in the way, which is no failure. The message names it, and the way out. */
export class Blocked extends Problem {
  constructor(message: string) {
    super('failed', message);
  }
}

/** An editor or a prompt holds the index for a moment, and a person's commit for minutes. */
const LOCK_WAITS_MS = [100, 400];

/** Git has no exit code for a lock that is taken. */
function takenLock(error: unknown): string | undefined {
  const message = messageOf(error);
  if (/cannot lock references|could not lock config file .*File exists/.test(message)) return 'its lock';
  return /Unable to create '(.+?\.lock)': File exists/.exec(message)?.[1];
}

/** Tries a change again while another git holds a lock that it needs, and is then `Blocked`. */
export async function yieldingToLocks<T>(change: () => Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await change();
    } catch (error) {
      const [lock, wait] = [takenLock(error), LOCK_WAITS_MS[attempt]];
      if (!lock) throw error;
      if (!wait) throw new Blocked(`another git holds ${lock}; let it finish, or delete that if none runs`);
      await sleep(wait);
    }
  }
}
