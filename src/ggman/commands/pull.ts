import { pipe } from '../../iter/pipe.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../command.js';
import { select } from '../select.js';
import { printUpdates, UPDATE_OPTIONS, updating } from '../updating.js';

export const command: Command = defineCommand({
  name: 'ggman pull',
  summary: 'Run "git pull" in each repository, in parallel',
  details:
    'A bare repository, a detached HEAD and a branch with no upstream are only fetched. Prompts work as in fetch.',
  options: UPDATE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ["ggman for 'hello/*' pull", 'ggman --clean pull'],
  run(session, args, filters) {
    const pull = updating(session, { action: 'pull', jobs: args.count('jobs') });
    return printUpdates(session, pipe(select(session.context, filters), pull));
  },
});
