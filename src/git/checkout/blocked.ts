// The error for a change that the user's own work stands in the way of, and the retry for git's lock files.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Problem } from '../../problem.js';

/** The user's work is in the way, which is not a failure. The message names that work, and the way out. */
export class Blocked extends Problem {
  constructor(message: string) {
    super('failed', message);
  }
}

/** Another git process holds a lock. */
export class Locked extends Blocked {
  constructor(lock: string) {
    super(`another git holds ${lock}; let it finish, or delete that if none runs`);
  }
}

/** An editor or a shell prompt locks the index for a moment, which is worth waiting for. A commit may take minutes. */
const RETRY_DELAYS_MS = [100, 400];

/** Tells from git's words whether it ran into another git process. Git has no exit code for that. */
export function conflictWithOtherGit(gitOutput: string): Blocked | undefined {
  const lockFile = /Unable to create '(.+?\.lock)': File exists/.exec(gitOutput)?.[1];
  if (lockFile) return new Locked(lockFile);
  if (/cannot lock references/.test(gitOutput)) return new Locked('the lock on its refs');
  if (/could not lock config file .*File exists/.test(gitOutput)) return new Locked('config.lock');
  if (/is at \w+ but expected/.test(gitOutput)) return new Blocked('it has moved meanwhile; try again');
  return undefined;
}

/** Runs `change`, and runs it again while another git holds a lock that it needs. In the end it throws `Locked`. */
export async function retryWhileLocked<T>(change: () => Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await change();
    } catch (error) {
      const cause = conflictWithOtherGit(messageOf(error)) ?? error;
      const delay = RETRY_DELAYS_MS[attempt];
      if (!(cause instanceof Locked) || delay === undefined) throw cause;
      await sleep(delay);
    }
  }
}
