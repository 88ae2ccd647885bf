// `ggman sync`: selects repositories, and runs the stage of gg-sync on them.
import { SYNC_DETAILS, SYNC_OPTIONS, SYNC_SUMMARY } from '../../tools/sync/options.js';
import { runSync } from '../../tools/sync/run.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman sync',
  summary: SYNC_SUMMARY,
  details: SYNC_DETAILS,
  options: { ...SYNC_OPTIONS, json: { help: 'print the records as NDJSON' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman sync', 'ggman --here sync --from upstream'],
  run(session, args, filters) {
    const records = select(session.context, filters, { needsDetails: args.has('json') });
    return runSync(session, args, records, { type: args.has('json') ? 'json' : 'text' });
  },
});
