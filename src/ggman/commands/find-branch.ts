// The command line of `ggman find-branch`. tools/find.ts does the work.

import { drain, pipe } from '../../iter/pipe.js';
import { withBranch } from '../../tools/find.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman find-branch',
  operands: 'NAME',
  offers: ['nothing'],
  summary: 'List the repositories that have a local branch',
  options: { 'exit-code': { short: 'e', help: 'exit 1 if there is none' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman find-branch master'],
  async run(session, args, filters) {
    const { context, out } = session;
    const [name = ''] = args.operands;
    const records = pipe(select(context, filters), withBranch(context, name));
    const count = await drain(records, ({ path }) => out.line(path));
    if (count === 0 && args.has('exit-code')) session.exitCode ||= 1;
  },
});
