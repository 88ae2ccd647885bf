import { from } from 'ix/asynciterable/asynciterablex';
import { filter } from 'ix/asynciterable/operators/filter';
import { orderBy } from 'ix/asynciterable/operators/orderby';
import { toArray } from 'ix/asynciterable/toarray';
import { TIMEOUT, transferOptions } from '../../cli/arguments/transfers.js';
import { writeRecords } from '../../cli/records/write.js';
import { drain, pipe } from '../../iter/pipe.js';
import type { FoundRecord } from '../../record/record.js';
import { describedStatus } from '../../tools/status/stage.js';
import { statusView, urgencyOf } from '../../tools/status/view.js';
import { update } from '../../tools/update/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { select } from '../shared/select.js';

export const command: Command = defineCommand({
  name: 'ggman status',
  summary: 'Show the state of each repository, most urgent first',
  options: {
    fetch: { help: 'fetch first' },
    all: { help: 'list the ok ones even where the table is higher than the terminal' },
    ...TIMEOUT,
    json: { help: 'print the records as NDJSON' },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman status', 'ggman --unsaved status', 'ggman status --fetch --unsynced'],
  async run(session, args, filters) {
    const { context } = session;
    // The states come last, because a fetch changes them.
    const { states = [], ...others } = filters;
    const matching = await toArray(select(context, others, { readsStates: true }));
    if (args.has('fetch')) {
      await drain(
        pipe(
          from(matching),
          session.withProgress(update(context, { ...transferOptions(args), action: 'fetch' })),
        ),
        (record) => session.failOn(record),
      );
    }
    const records = pipe(
      from(matching),
      session.withProgress(describedStatus(context, states)),
      filter((record: FoundRecord) => states.length === 0 || record.status !== undefined),
      orderBy(urgencyOf),
    );
    const scope = {
      checked: matching.length,
      root: context.roots.map(({ path }) => path).join(' or '),
      states,
      height: session.out.isTerminal && !args.has('all') ? process.stdout.rows : undefined,
    };
    const view = statusView(() => session.exitCode !== 0, scope);
    await writeRecords(
      session,
      records,
      { type: args.has('json') ? 'json' : 'text' },
      !args.has('json') && view,
    );
  },
});
