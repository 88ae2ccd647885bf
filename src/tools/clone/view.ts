// What `gg-clone` shows on a terminal: a row for each clone, and the totals.

import { tap } from 'ix/asynciterable/operators/tap';
import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { NAME_COLUMN, tableView } from '../../cli/views/table-view.js';
import { nameOf, type RepoRecord } from '../../record/record.js';

const STYLES = { cloned: 'green', present: 'dim', failed: 'red' } as const;
const RESULT_WIDTH = 'present'.length;

const resultOf = (record: RepoRecord): keyof typeof STYLES => record.clone?.result ?? 'failed';

export function cloneView(session: Pick<Session, 'onInterrupt'>): View {
  const counts = { cloned: 0, present: 0, failed: 0 };
  const summary = (): string => `${counts.cloned} cloned, ${counts.present} present, ${counts.failed} failed`;
  session.onInterrupt((names) => [withUnfinished(summary(), names), ...unfinishedLines(names)]);

  const table = tableView(
    [{}, NAME_COLUMN],
    (record) => {
      const result = resultOf(record);
      return [{ text: result.padEnd(RESULT_WIDTH), style: STYLES[result] }, { text: nameOf(record) }];
    },
    () => [summary()],
  );
  // The table holds rows back to align them. Counting comes first, so that a Ctrl-C reports those rows too.
  const countResults = tap((record: RepoRecord) => {
    counts[resultOf(record)]++;
  });
  return (records, out) => table(countResults(records), out);
}
