// ggman restore: the same as gg-restore, with text as its usual output.

import { RESTORE_DETAILS, RESTORE_OPTIONS } from '../../tools/restore/options.js';
import { runRestore } from '../../tools/restore/run.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman restore',
  operands: 'FILE [PATTERN…]',
  summary: 'Bring back the repositories of an archive, or those that match',
  details: RESTORE_DETAILS,
  options: { ...RESTORE_OPTIONS, json: { help: 'print the records as NDJSON' } },
  examples: ['ggman restore ~/Backup/work.tgz', 'ggman restore --simulate ~/Backup/work.tgz hello/world'],
  run: (session, args) => runRestore(session, args, { type: args.has('json') ? 'json' : 'text' }),
});
