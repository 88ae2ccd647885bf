import { pipe } from '../../iter/pipe.js';
import { prune } from '../../tools/prune/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { printChanges } from '../shared/print-changes.js';
import { select } from '../shared/select.js';

export const command: Command = defineCommand({
  name: 'ggman prune',
  summary: 'Delete the local branches that were merged and are gone from the remote',
  details:
    'Squashed and rebased ones count too. "git branch NAME ID" brings one back. Run "ggman sync" or "ggman fetch --prune" first.',
  options: {
    simulate: { short: 's', help: 'only print the branches' },
    'checked-out': {
      help: 'also those checked out: a clone goes to its default branch, a worktree is removed',
    },
    yes: { short: 'y', help: "delete such a worktree's ignored files too" },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman prune --simulate', 'ggman --here prune --checked-out'],
  run(session, args, filters) {
    const { context } = session;
    const options = {
      simulate: args.has('simulate'),
      checkedOut: args.has('checked-out'),
      yes: args.has('yes'),
    };
    return printChanges(session, pipe(select(context, filters), prune(context, options)));
  },
});
