import { expandPath } from '../../files/paths.js';
import { drain, pipe } from '../../iter/pipe.js';
import { finishUnfinished } from '../../placement/unfinished.js';
import { relocate } from '../../tools/relocate/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { select } from '../shared/select.js';

export const command: Command = defineCommand({
  name: 'ggman relocate',
  summary: 'Move each repository to its place',
  details:
    'It prints the same as shell commands. Of a linked-in repository it moves the link. Worktrees and submodules stay.',
  options: {
    simulate: { short: 's', help: 'only print the commands' },
    'only-current-remote': { short: 'o', help: "do not accept another remote's place" },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman relocate --simulate', 'ggman --path ~/old-projects relocate'],
  async run(session, args, filters) {
    const { context, out } = session;
    const options = { simulate: args.has('simulate'), onlyCurrentRemote: args.has('only-current-remote') };
    if (!options.simulate)
      await finishUnfinished(
        context,
        filters.paths?.map((path) => expandPath(path, context)),
      );
    const records = pipe(select(context, filters), relocate(context, options));
    return drain(records, (record) => session.failOn(record) || out.lines(record.changes));
  },
});
