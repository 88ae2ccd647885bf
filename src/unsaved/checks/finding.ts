import type { Loss } from '../../git/status/types.js';
import { reasonOf } from '../../problem.js';
import type { RemoteFailure } from '../remotes/ask-remotes.js';

/** A loss, with what would save the work. */
export interface Finding extends Loss {
  /** One that begins with `git ` is a whole command, for the folder that was asked about. Any other is advice. */
  suggestedFix: string;
  /** It says only that a remote could not be asked. */
  isUnreachable?: boolean;
  /** Present where that was the fault of a whole host. */
  hostFailure?: { host: string; message: string };
}

const MOST_NAMED = 3;

/** "a, b, c and 4 more". */
export function some(names: readonly string[]): string {
  return (
    names.slice(0, MOST_NAMED).join(', ') +
    (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '')
  );
}

export const howMany = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function unreadable(what: string, error: unknown): Finding {
  return {
    kind: 'unknown',
    detail: `could not read ${what}: ${reasonOf(error)}`,
    suggestedFix: 'mend that, or copy the folder',
  };
}

export function notReached({ attempt, problem: { message, host } }: RemoteFailure): Finding {
  return {
    kind: 'unknown',
    detail: `could not ${attempt}: ${message}`,
    suggestedFix: 'try again, or judge by the disk with --offline',
    isUnreachable: true,
    hostFailure: host === undefined ? undefined : { host, message },
  };
}
