import { pipe } from '../../iter/pipe.js';
import { prune } from '../../tools/prune.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../command.js';
import { printChanges } from '../print-changes.js';
import { select } from '../select.js';

export const command: Command = defineCommand({
  name: 'ggman prune',
  summary: 'Delete the local branches that were merged and are gone from the remote',
  details:
    'Squashed and rebased ones count too, and one that is checked out stays. "git branch NAME ID" brings one back. Run "ggman fetch --prune" first.',
  options: { simulate: { short: 's', help: 'only print the branches' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman prune --simulate', 'ggman --here prune'],
  run: (session, args, filters) =>
    printChanges(
      session,
      pipe(select(session.context, filters), prune(session.context, { simulate: args.has('simulate') })),
    ),
});
