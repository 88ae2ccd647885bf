// Whether this process has a terminal on which a program could prompt.
import { closeSync, openSync } from 'node:fs';

/** The controlling terminal, whatever the standard streams are. */
export const TERMINAL = '/dev/tty';

export function hasTerminal(): boolean {
  try {
    closeSync(openSync(TERMINAL, 'r'));
    return true;
  } catch {
    return false;
  }
}
