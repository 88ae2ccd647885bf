// gg-save: saves the repositories that come in on standard input.

import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode } from '../../cli/records/write.js';
import { SAVE_DETAILS, SAVE_OPTIONS } from './options.js';
import { runSave } from './run.js';

export const tool: Tool = defineTool({
  name: 'gg-save',
  operands: 'FILE',
  summary: 'Save the work that is on no remote, in one archive',
  details: SAVE_DETAILS,
  options: SAVE_OPTIONS,
  shared: OUTPUT_OPTIONS,
  examples: ["gg-scan | gg-filter 'hello/*' | gg-save hello.tgz"],
  run: (session, args) => runSave(session, args, inputRecords(session), { mode: outputMode(session, args) }),
});
