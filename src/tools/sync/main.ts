// The command gg-sync. stage.ts describes this folder.
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode } from '../../cli/records/write.js';
import { SYNC_DETAILS, SYNC_OPTIONS, SYNC_SUMMARY } from './options.js';
import { runSync } from './run.js';

export const tool: Tool = defineTool({
  name: 'gg-sync',
  summary: SYNC_SUMMARY,
  details: SYNC_DETAILS,
  options: SYNC_OPTIONS,
  shared: OUTPUT_OPTIONS,
  examples: ['gg-scan | gg-sync', "gg-scan | gg-filter 'me/*' | gg-sync --from upstream"],
  run: (session, args) => runSync(session, args, inputRecords(session), outputMode(session, args)),
});
