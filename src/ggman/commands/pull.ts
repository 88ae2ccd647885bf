// `ggman pull`: selects repositories, and pulls them with the stage in tools/update.
import { UPDATE_OPTIONS } from '../../tools/update/options.js';
import { runUpdate } from '../../tools/update/run.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman pull',
  summary: 'Run "git pull" in each repository, in parallel',
  details:
    'A bare repository, a detached HEAD and a branch with no upstream are only fetched. Prompts work as in fetch.',
  options: UPDATE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ["ggman for 'hello/*' pull", 'ggman --clean pull'],
  run(session, args, filters) {
    const records = select(session.context, filters, { needsDetails: args.has('json') });
    return runUpdate(session, args, records, 'pull');
  },
});
