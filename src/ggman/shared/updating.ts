// What fetch and pull share.
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import { TRANSFERS, transferOptions } from '../../cli/arguments/transfers.js';
import { type View, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pluralize } from '../../cli/views/table.js';
import { pipe } from '../../iter/pipe.js';
import { nameOf } from '../../record/record.js';
import type { FilterOptions } from '../../tools/filter/stage.js';
import { type UpdatedRecord, update } from '../../tools/update/stage.js';
import { Tally } from '../../tools/update/view.js';
import { select } from './select.js';

export const UPDATE_OPTIONS: Options = {
  ...TRANSFERS,
  prune: { help: 'remove the remote-tracking refs that the remote no longer has' },
  json: { help: 'print the records as NDJSON' },
};

/** A line for each repository that did not fail, then the tally. */
function updateView(tally: Tally): View {
  return async (records, out) => {
    for await (const record of records as AsyncIterable<UpdatedRecord>) {
      const { result, note, commits } = record.update;
      tally.add(record, result);
      if (record.error) continue;
      // Scripts read these lines, so only a terminal gets the count.
      const remark = note ?? (out.isTerminal && commits ? pluralize(commits, 'commit') : undefined);
      await out.line(
        `${result.padEnd('unchanged'.length)}  ${nameOf(record)}${remark ? ` (${remark})` : ''}`,
      );
    }
    await tally.end();
  };
}

export function runUpdate(
  session: Session,
  args: Arguments,
  filters: FilterOptions,
  action: 'fetch' | 'pull',
): Promise<unknown> {
  const { context } = session;
  const tally = args.has('json') ? undefined : new Tally(session);
  const stage = update(context, {
    ...transferOptions(args),
    action,
    prune: args.has('prune'),
    onRedirect: (record, redirect) => tally?.addRedirect(record, redirect),
  });
  const records = pipe(select(context, filters, { needsDetails: !tally }), session.withProgress(stage));
  return writeRecords(session, records, { type: tally ? 'text' : 'json' }, !!tally && updateView(tally));
}
