// What fetch, pull and `status --fetch` share.
import type { Options } from '../cli/arguments/declaration.js';
import type { Session } from '../cli/session.js';
import { type FoundRecord, nameOf } from '../fleet/record.js';
import { drain, type Stage } from '../iter/pipe.js';
import { type UpdatedRecord, type UpdateOptions, update } from '../tools/update.js';

export const UPDATE_OPTIONS: Options<'jobs'> = {
  jobs: { short: 'j', value: 'N', offer: 'nothing', help: 'N at a time (16), and at most 8 a host' },
};

/** The update stage, with a second try on the terminal for those that need a prompt. */
export function updating(session: Session, options: UpdateOptions): Stage<FoundRecord, UpdatedRecord> {
  const announce = async (record: FoundRecord): Promise<void> => {
    await session.handOver();
    await session.say(`${nameOf(record)} needs a login or a confirmation:`);
  };
  return session.withProgress(
    update(session.context, { ...options, beforePrompt: session.isInteractive ? announce : undefined }),
  );
}

/** A line for each repository, then the counts and the names of the failed. */
export async function printUpdates(session: Session, records: AsyncIterable<UpdatedRecord>): Promise<void> {
  const counts = { updated: 0, unchanged: 0, skipped: 0, failed: 0 };
  const failures: string[] = [];
  await drain(records, (record) => {
    const { result, note } = record.update;
    counts[result]++;
    if (session.failOn(record)) return failures.push(`failed: ${nameOf(record)}`);
    return session.out.line(
      `${result.padEnd('unchanged'.length)}  ${nameOf(record)}${note ? ` (${note})` : ''}`,
    );
  });
  const summary = Object.entries(counts).map(([result, count]) => `${count} ${result}`);
  await session.out.lines([summary.join(', '), ...failures.sort()]);
}
