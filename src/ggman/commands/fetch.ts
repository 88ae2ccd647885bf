import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { runUpdate, UPDATE_OPTIONS } from '../shared/updating.js';

export const command: Command = defineCommand({
  name: 'ggman fetch',
  summary: 'Run "git fetch --all" in each repository, in parallel',
  details: 'It logs in once to each host, and asks on the terminal for what that needs.',
  options: UPDATE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman fetch', 'ggman --tag work fetch -j 4'],
  run: (session, args, filters) => runUpdate(session, args, filters, 'fetch'),
});
