// The command line of gg-status.
import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { pipe } from '../../iter/pipe.js';
import { status } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-status',
  summary: "Add each repository's state: changes, branches, stashes, last commit and unsaved work",
  details: 'It writes nothing in any repository.',
  options: {
    jobs: { short: 'j', value: 'N', offer: 'nothing', help: 'read N repositories at a time; 0 is no limit' },
    deep: { help: 'also ask each remote, and look into ignored folders' },
    ...OFFLINE,
  },
  shared: OUTPUT_OPTIONS,
  examples: ['gg-status', "gg-scan | gg-status | jq -r 'select(.status.behind > 0) | .path'"],
  async run(session, args) {
    const mode = outputMode(session, args);
    const stage = status(session.context, { ...transferOptions(args), deep: args.has('deep') });
    const records = pipe(inputRecords(session), session.withProgress(stage));
    const hasFailed = (): boolean => session.exitCode !== 0;
    const view = mode.type === 'text' && (await import('./view.js')).statusView(hasFailed);
    await writeRecords(session, records, mode, view);
  },
});
