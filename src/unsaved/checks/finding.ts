// What a check reports, and helpers for its wording.

import type { Loss } from '../../git/status/types.js';
import { reasonOf } from '../../problem.js';
import type { SuggestedFix } from './suggested-fix.js';

/** A loss, with what would save the work. */
export interface Finding extends Loss {
  suggestedFix: SuggestedFix;
  /** True if it says only that a remote could not be asked. */
  isUnreachable?: boolean;
  /** Present where that was the fault of a whole host. */
  hostFailure?: { host: string; message: string };
}

const MOST_NAMED = 3;

/** "a, b, c and 4 more". */
export function nameSome(names: readonly string[]): string {
  const named = names.slice(0, MOST_NAMED).join(', ');
  return names.length > MOST_NAMED ? `${named} and ${names.length - MOST_NAMED} more` : named;
}

/** "1 commit", "2 commits". */
export function countOf(count: number, noun: string): string {
  return count === 1 ? `1 ${noun}` : `${count} ${noun}s`;
}

export const REPAIR_OR_COPY: SuggestedFix = { advice: 'repair that, or copy the folder' };

export function unreadable(what: string, error: unknown): Finding {
  return {
    kind: 'unknown',
    detail: `could not read ${what}: ${reasonOf(error)}`,
    suggestedFix: REPAIR_OR_COPY,
  };
}
