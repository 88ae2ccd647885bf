import { defineTool, type Tool } from '../../cli/command.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { sweep } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-sweep',
  operands: '[DIR…]',
  summary: 'List the empty folders under the root, or in the given folders',
  details: 'A folder of empty folders is empty too. It follows no symlink and enters no repository.',
  options: {
    delete: { help: 'remove them, by rmdir' },
    litter: { help: 'a folder with only .DS_Store and its kin is empty too' },
  },
  shared: OUTPUT_OPTIONS,
  examples: ['gg-sweep', 'gg-sweep --delete ~/work'],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options = { dirs: args.operands, delete: args.has('delete'), litter: args.has('litter') };
    if (args.operands.length === 0) noteMissingRoot(session);
    const records = pipe(sweep(session.context, options), session.withProgress(unchanged));
    await writeRecords(
      session,
      records,
      mode,
      mode.type === 'text' && (await import('./view.js')).sweepView(options.delete),
    );
  },
});
