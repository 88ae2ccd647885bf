import { defineTool, type Tool } from '../command.js';
import { inputRecords } from '../records/input.js';
import { OUTPUT_OPTIONS, outputMode } from '../records/write.js';
import { runSync, SYNC_DETAILS, SYNC_OPTIONS } from '../syncing.js';

export const tool: Tool = defineTool({
  name: 'gg-sync',
  summary: 'Fetch each repository, and fast-forward every branch that is only behind',
  details: SYNC_DETAILS,
  options: SYNC_OPTIONS,
  shared: OUTPUT_OPTIONS,
  examples: ['gg-scan | gg-sync', "gg-scan | gg-filter 'me/*' | gg-sync --from upstream"],
  run: (session, args) => runSync(session, args, inputRecords(session), outputMode(session, args)),
});
