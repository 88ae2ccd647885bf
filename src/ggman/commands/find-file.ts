// The command line of `ggman find-file`. tools/find.ts does the work.

import { isAbsolute, join, normalize } from 'node:path';
import { drain, pipe } from '../../iter/pipe.js';
import { withFile } from '../../tools/find.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman find-file',
  operands: 'PATH',
  summary: 'List the repositories that have a file or folder',
  options: {
    'print-file': { short: 'p', help: "print the file's path instead of the repository's" },
    'exit-code': { short: 'e', help: 'exit 1 if there is none' },
  },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman find-file package.json', 'ggman find-file -p docs/index.md'],
  async run(session, args, filters) {
    const { context, out } = session;
    const [file = ''] = args.operands;
    const leavesRepository = isAbsolute(file) || /^\.\.(?:[/\\]|$)/.test(normalize(file));
    if (file === '' || leavesRepository) {
      throw args.problem(`"${file}" is no path inside a repository; give one relative to its top, and`);
    }
    const records = pipe(select(context, filters), withFile(context, file));
    const count = await drain(records, ({ path }) =>
      out.line(args.has('print-file') ? join(path, file) : path),
    );
    if (count === 0 && args.has('exit-code')) session.exitCode ||= 1;
  },
});
