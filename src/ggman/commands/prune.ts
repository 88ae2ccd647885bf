// `ggman prune`: selects repositories, deletes their merged branches, and prints a line for each.

import { pipe } from '../../iter/pipe.js';
import { PRUNE_OPTIONS, pruneOptions } from '../../tools/prune/options.js';
import { prune } from '../../tools/prune/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { printChanges } from '../common/print-changes.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman prune',
  summary: 'Delete the local branches that were merged and are gone from the remote',
  details:
    'Squashed and rebased branches count too. Run "ggman sync" or "ggman fetch --prune" first. Where the clone alone cannot tell whether a branch was merged, prune asks the remote. "git branch NAME ID" brings a branch back.',
  options: PRUNE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman prune --simulate', 'ggman --here prune --checked-out'],
  run(session, args, filters) {
    const { context } = session;
    return printChanges(session, pipe(select(context, filters), prune(context, pruneOptions(args))));
  },
});
