// gg-restore: brings back the repositories of an archive, and prints their records.

import { defineTool, type Tool } from '../../cli/command.js';
import { OUTPUT_OPTIONS, outputMode } from '../../cli/records/write.js';
import { RESTORE_DETAILS, RESTORE_OPTIONS } from './options.js';
import { runRestore } from './run.js';

export const tool: Tool = defineTool({
  name: 'gg-restore',
  operands: 'FILE [PATTERN…]',
  summary: 'Bring back the repositories of an archive, or those that match',
  details: RESTORE_DETAILS,
  options: RESTORE_OPTIONS,
  shared: OUTPUT_OPTIONS,
  examples: ['gg-restore work.tgz', 'gg-restore --simulate work.tgz hello/world'],
  run: (session, args) => runRestore(session, args, outputMode(session, args)),
});
