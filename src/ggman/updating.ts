// What fetch and pull share.
import type { Options } from '../cli/arguments/declaration.js';
import type { Arguments } from '../cli/arguments/parse.js';
import { TRANSFERS, transferOptions } from '../cli/arguments/transfers.js';
import { type View, writeRecords } from '../cli/records/write.js';
import type { Session } from '../cli/session.js';
import { unfinishedLines, withUnfinished } from '../cli/views/summary.js';
import { counted } from '../cli/views/table.js';
import { nameOf } from '../fleet/record.js';
import { pipe } from '../iter/pipe.js';
import type { FilterOptions } from '../tools/filter/filter.js';
import { type UpdatedRecord, update } from '../tools/update.js';
import { select } from './select.js';

export const UPDATE_OPTIONS: Options = {
  ...TRANSFERS,
  prune: { help: 'remove the remote-tracking refs that the remote no longer has' },
  json: { help: 'print the records as NDJSON' },
};

/** A line for each repository, then the counts and the names of the failed. */
function updateView(session: Session): View {
  const counts = { updated: 0, unchanged: 0, skipped: 0, failed: 0 };
  const failures: string[] = [];
  const summary = (unfinished: string[]): string[] => [
    withUnfinished(
      Object.entries(counts)
        .map(([result, count]) => `${count} ${result}`)
        .join(', '),
      unfinished,
    ),
    ...failures.sort(),
    ...unfinishedLines(unfinished),
  ];
  session.onInterrupt(summary);

  return async (records, out) => {
    for await (const record of records as AsyncIterable<UpdatedRecord>) {
      const { result, note, commits } = record.update;
      counts[result]++;
      // Scripts read these lines, so only a terminal gets the count.
      const remark = note ?? (out.isTerminal && commits ? counted(commits, 'commit') : undefined);
      if (session.failOn(record)) failures.push(`failed: ${nameOf(record)}`);
      else
        await out.line(
          `${result.padEnd('unchanged'.length)}  ${nameOf(record)}${remark ? ` (${remark})` : ''}`,
        );
    }
    session.onInterrupt(undefined);
    await out.lines(summary([]));
  };
}

export function runUpdate(
  session: Session,
  args: Arguments,
  filters: FilterOptions,
  action: 'fetch' | 'pull',
): Promise<unknown> {
  const { context, out } = session;
  const view = !args.has('json') && updateView(session);
  const stage = update(context, { ...transferOptions(args), action, prune: args.has('prune') });
  const records = pipe(select(context, filters, { needsDetails: !view }), session.withProgress(stage));
  return view ? view(records, out) : writeRecords(session, records, { type: 'json' }, false);
}
