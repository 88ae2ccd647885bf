// The command line of `gg-sweep`. stage.ts does the work.

import { defineTool, type Tool } from '../../cli/command.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { sweep } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-sweep',
  operands: '[DIR…]',
  summary: 'List the empty folders under the root, or in the given folders',
  details:
    'A folder that holds only empty folders is empty too. The search follows no symlink and enters no repository.',
  options: {
    delete: { help: 'remove them, with rmdir' },
    litter: { help: 'files such as .DS_Store and Thumbs.db do not count' },
  },
  shared: OUTPUT_OPTIONS,
  examples: ['gg-sweep', 'gg-sweep --delete ~/work'],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options = { dirs: args.operands, delete: args.has('delete'), litter: args.has('litter') };
    if (args.operands.length === 0) noteMissingRoot(session);
    const records = pipe(sweep(session.context, options), session.withProgress(unchanged));
    const view = mode.type === 'text' && (await import('./view.js')).sweepView(options);
    await writeRecords(session, records, mode, view);
  },
});
