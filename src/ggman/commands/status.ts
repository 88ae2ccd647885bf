import { orderBy } from 'ix/asynciterable/operators/orderby';
import { writeRecords } from '../../cli/records/write.js';
import { statusView, urgencyOf } from '../../cli/views/status.js';
import { drain, pipe } from '../../iter/pipe.js';
import type { FoundRecord } from '../../tools/record.js';
import { status } from '../../tools/status.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../command.js';
import { select } from '../select.js';
import { updating } from '../updating.js';

export const command: Command = defineCommand({
  name: 'ggman status',
  summary: 'Show the state of each repository, most urgent first',
  options: {
    fetch: { help: 'fetch first' },
    json: { help: 'print the records as NDJSON' },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman status', 'ggman --unsaved status', 'ggman status --fetch --unsynced'],
  async run(session, args, filters) {
    const { context } = session;
    if (args.has('fetch')) {
      // The fetch decides which are in a state, so it cannot go by that itself.
      const fetched = pipe(
        select(context, { ...filters, states: [] }),
        updating(session, { action: 'fetch' }),
      );
      await drain(fetched, (record) => session.failOn(record));
    }
    const records = pipe(
      select(context, filters, true),
      session.withProgress(status<FoundRecord>(context)),
      orderBy(urgencyOf),
    );
    const view = statusView(() => session.exitCode !== 0);
    await writeRecords(session, records, { type: args.has('json') ? 'json' : 'text' }, async () => view);
  },
});
