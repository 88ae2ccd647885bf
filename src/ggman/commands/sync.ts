import { runSync, SYNC_DETAILS, SYNC_OPTIONS } from '../../tools/sync/options.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { select } from '../shared/select.js';

export const command: Command = defineCommand({
  name: 'ggman sync',
  summary: 'Fetch each repository, and fast-forward every branch that is only behind',
  details: SYNC_DETAILS,
  options: { ...SYNC_OPTIONS, json: { help: 'print the records as NDJSON' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman sync', 'ggman --here sync --from upstream'],
  run(session, args, filters) {
    const records = select(session.context, filters, { needsDetails: args.has('json') });
    return runSync(session, args, records, { type: args.has('json') ? 'json' : 'text' });
  },
});
