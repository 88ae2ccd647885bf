import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode } from '../../cli/records/write.js';
import { runSync, SYNC_DETAILS, SYNC_OPTIONS } from './options.js';

export const tool: Tool = defineTool({
  name: 'gg-sync',
  summary: 'Fetch each repository, and fast-forward every branch that is only behind',
  details: SYNC_DETAILS,
  options: SYNC_OPTIONS,
  shared: OUTPUT_OPTIONS,
  examples: ['gg-scan | gg-sync', "gg-scan | gg-filter 'me/*' | gg-sync --from upstream"],
  run: (session, args) => runSync(session, args, inputRecords(session), outputMode(session, args)),
});
