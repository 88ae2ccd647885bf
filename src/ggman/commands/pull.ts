import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { runUpdate, UPDATE_OPTIONS } from '../shared/updating.js';

export const command: Command = defineCommand({
  name: 'ggman pull',
  summary: 'Run "git pull" in each repository, in parallel',
  details:
    'A bare repository, a detached HEAD and a branch with no upstream are only fetched. Prompts work as in fetch.',
  options: UPDATE_OPTIONS,
  shared: FILTERS_AFTER_COMMAND,
  examples: ["ggman for 'hello/*' pull", 'ggman --clean pull'],
  run: (session, args, filters) => runUpdate(session, args, filters, 'pull'),
});
