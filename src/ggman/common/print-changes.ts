// The output of the commands that change repositories and report each change in words, such as `fix`.

import type { Session } from '../../cli/session.js';
import { drain } from '../../iter/pipe.js';
import type { ChangedRecord } from '../../record/once-per-repository.js';
import { nameOf } from '../../record/record.js';

/** Prints a line for each change, after the repository's name, and returns the number of records. */
export function printChanges(session: Session, records: AsyncIterable<ChangedRecord>): Promise<number> {
  return drain(records, async (record) => {
    await session.out.lines(record.changes.map((change) => `${nameOf(record)}: ${change}`));
    session.failOn(record);
  });
}
