// The command line of `ggman fix`. tools/fix.ts does the work.

import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { pipe } from '../../iter/pipe.js';
import { fix } from '../../tools/fix.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { printChanges } from '../common/print-changes.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman fix',
  summary: 'Set every remote to its canonical URL',
  details:
    'Local paths and the URLs of remote helpers stay as they are, and so does the rest of the config. If you have no CANFILE, each new URL is tried first, and a remote that works is changed only to a URL that works too.',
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
