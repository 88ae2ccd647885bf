import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { pipe } from '../../iter/pipe.js';
import { fix } from '../../tools/fix.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { printChanges } from '../shared/print-changes.js';
import { select } from '../shared/select.js';

export const command: Command = defineCommand({
  name: 'ggman fix',
  summary: 'Set every remote to its canonical URL',
  details:
    'Local paths and helper URLs stay as they are, and so does the rest of the config. With no CANFILE, a remote that answers is changed only to a URL that answers too.',
  options: {
    simulate: { short: 's', help: 'only print the changes' },
    'prune-remotes': { short: 'p', help: 'remove the remotes that no branch tracks, but never the last' },
    ...OFFLINE,
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman fix --simulate', 'ggman --here fix --prune-remotes'],
  run(session, args, filters) {
    const { context } = session;
    const options = {
      ...transferOptions(args),
      simulate: args.has('simulate'),
      pruneRemotes: args.has('prune-remotes'),
    };
    return printChanges(session, pipe(select(context, filters), fix(context, options)));
  },
});
