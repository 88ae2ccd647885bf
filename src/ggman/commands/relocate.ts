// The command line of `ggman relocate`. tools/relocate does the work.

import { expandPath } from '../../files/paths.js';
import { pipe } from '../../iter/pipe.js';
import { finishUnfinished } from '../../placement/unfinished.js';
import { relocate } from '../../tools/relocate/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman relocate',
  summary: 'Move each repository to host/owner/name under its root',
  details:
    'It prints each move as shell commands. For a repository that is symlinked into the root, it moves the symlink. Worktrees, submodules and nested clones are not moved on their own. Linked worktrees keep working, and are repaired after a move by hand.',
  options: {
    simulate: { short: 's', help: 'only print the commands' },
    'only-current-remote': {
      short: 'o',
      help: 'also move a repository whose folder fits one of its other remotes',
    },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman relocate --simulate', 'ggman --path ~/old-projects relocate'],
  async run(session, args, filters) {
    const { context, out } = session;
    const options = { simulate: args.has('simulate'), onlyCurrentRemote: args.has('only-current-remote') };
    if (!options.simulate) {
      // A run that was killed may have left a repository in a scratch folder, where no scan would find it.
      const namedFolders = filters.paths?.map((path) => expandPath(path, context));
      await finishUnfinished(context, namedFolders);
    }
    for await (const record of pipe(select(context, filters), relocate(context, options))) {
      const hasFailed = session.failOn(record);
      if (!hasFailed) await out.lines(record.changes);
    }
  },
});
