// The command line of gg-log. stage.ts describes this folder.
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { LOG_DETAILS, LOG_OPTIONS, logOptions } from './options.js';
import { log } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-log',
  summary: 'Keep the repositories that have recent commits, and add those commits',
  details: LOG_DETAILS,
  options: LOG_OPTIONS,
  shared: OUTPUT_OPTIONS,
  examples: [
    'gg-scan | gg-log --mine --since monday',
    "gg-scan | gg-log | jq -r '[.rel, (.log | length)] | @tsv'",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const view = mode.type === 'text' && (await import('./view.js')).logView;
    const stage = log(session.context, logOptions(args));
    await writeRecords(
      session,
      pipe(inputRecords(session), session.withProgress(unchanged), stage),
      mode,
      view,
    );
  },
});
