import { tap } from 'ix/asynciterable/operators/tap';
import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { NAME_COLUMN, tableView } from '../../cli/views/table-view.js';
import { nameOf, type RepoRecord } from '../../record/record.js';

export function cloneView(session: Pick<Session, 'onInterrupt'>): View {
  const counts = { cloned: 0, present: 0, failed: 0 };
  const styles = { cloned: 'green', present: 'dim', failed: 'red' } as const;
  const summary = (): string => `${counts.cloned} cloned, ${counts.present} present, ${counts.failed} failed`;
  const resultOf = (record: RepoRecord): keyof typeof counts => record.clone?.result ?? 'failed';
  const table = tableView(
    [{}, NAME_COLUMN],
    (record) => [
      { text: resultOf(record).padEnd('present'.length), style: styles[resultOf(record)] },
      { text: nameOf(record) },
    ],
    () => [summary()],
  );
  session.onInterrupt((names) => [withUnfinished(summary(), names), ...unfinishedLines(names)]);
  // The table holds rows back to align them, and an interruption must count those too.
  return (records, out) => table(tap((record: RepoRecord) => void counts[resultOf(record)]++)(records), out);
}
