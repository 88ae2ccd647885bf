// The command line of `gg-canon`. stage.ts does the work.

import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { sshAliasResolver } from '../../context/ssh-aliases.js';
import { pipe } from '../../iter/pipe.js';
import { canon } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-canon',
  operands: '[URL…]',
  summary: 'Add the canonical URL, the folder under the root and the web page',
  details: 'The rules for the canonical URL are in the CANFILE, which is $GGMAN_CANFILE, or else ~/.ggman.',
  options: { spec: { value: 'CANSPEC', offer: 'nothing', help: 'use this instead of the CANFILE' } },
  shared: OUTPUT_OPTIONS,
  examples: [
    "gg-scan | gg-canon --format '{web}'",
    "gg-canon --spec 'https://$.git' git@github.com:hello/world",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const input = inputRecords(session, { given: args.operands, takesUrls: true });
    const { context } = session;
    const records = pipe(input, canon(context, { spec: args.text('spec') }, sshAliasResolver(context)));
    const view = mode.type === 'text' && (await import('./view.js')).canonView;
    await writeRecords(session, records, mode, view);
  },
});
