// The text output of a restore: a row for each repository as it finishes, and then a summary.

import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { rootOf } from '../../files/roots.js';
import { nameOf } from '../../record/record.js';
import type { RestoredRecord } from './stage.js';

export function restoreView(session: Session, { simulate }: { simulate: boolean }): View {
  const restoredLabel = simulate ? 'to restore' : 'restored';
  const counts = { restored: 0, present: 0, failed: 0 };
  const failures: string[] = [];
  const rootsWritten = new Set<string>();

  function summary(unfinished: string[]): string[] {
    const rootLines = [...rootsWritten].map(
      (root) => `${simulate ? 'would write' : 'written'} under ${root}`,
    );
    const countLine = `${counts.restored} ${restoredLabel}, ${counts.present} present, ${counts.failed} failed`;
    return [
      ...rootLines,
      withUnfinished(countLine, unfinished),
      ...failures.sort(),
      ...unfinishedLines(unfinished),
    ];
  }
  session.onInterrupt(summary);

  return async (records, out) => {
    for await (const record of records as AsyncIterable<RestoredRecord>) {
      const { result } = record.restore;
      counts[result]++;
      session.failOn(record);
      if (result === 'failed') {
        failures.push(`failed: ${nameOf(record)}`);
        continue;
      }
      const root = rootOf(session.context.roots, record.path ?? '');
      if (root && result === 'restored') rootsWritten.add(root.path);
      const label = result === 'restored' ? restoredLabel : result;
      await out.line(`${label.padEnd(restoredLabel.length)}  ${nameOf(record)}`);
    }
    session.onInterrupt(undefined);
    await out.lines(summary([]));
  };
}
