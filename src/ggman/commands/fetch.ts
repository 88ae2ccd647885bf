import { pipe } from '../../iter/pipe.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../command.js';
import { select } from '../select.js';
import { printUpdates, UPDATE_OPTIONS, updating } from '../updating.js';

export const command: Command = defineCommand({
  name: 'ggman fetch',
  summary: 'Run "git fetch --all" in each repository, in parallel',
  details:
    'On a terminal, those that need a password or a confirmation are tried again at the end, one at a time.',
  options: UPDATE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman fetch', 'ggman --tag work fetch -j 4'],
  run(session, args, filters) {
    const fetch = updating(session, { action: 'fetch', jobs: args.count('jobs') });
    return printUpdates(session, pipe(select(session.context, filters), fetch));
  },
});
