// `ggman fetch`: selects repositories, and fetches them with the stage in tools/update.
import { UPDATE_OPTIONS } from '../../tools/update/options.js';
import { runUpdate } from '../../tools/update/run.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman fetch',
  summary: 'Run "git fetch --all" in each repository, in parallel',
  details:
    'It connects once to each host. If that needs a password or a passphrase, it asks on the terminal.',
  options: UPDATE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman fetch', 'ggman --tag work fetch -j 4'],
  run(session, args, filters) {
    const records = select(session.context, filters, { needsDetails: args.has('json') });
    return runUpdate(session, args, records, 'fetch');
  },
});
