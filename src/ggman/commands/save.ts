// ggman save: saves the repositories that pass the filters, or everything under the roots.

import { hasFilter } from '../../tools/filter/stage.js';
import { SAVE_DETAILS, SAVE_OPTIONS } from '../../tools/save/options.js';
import { runSave } from '../../tools/save/run.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman save',
  operands: 'FILE',
  summary: 'Save the work that is on no remote, in one archive',
  details: `${SAVE_DETAILS} With no filter, it also takes what lies under a root in no repository.`,
  options: { ...SAVE_OPTIONS, json: { help: 'print the records as NDJSON' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman save ~/Backup/work.tgz', 'ggman save - | ssh new ggman restore -'],
  run(session, args, filters) {
    const records = select(session.context, filters, { needsDetails: args.has('json'), seesAll: true });
    const mode = { type: args.has('json') ? 'json' : 'text' } as const;
    return runSave(session, args, records, { mode, strays: !hasFilter(filters) });
  },
});
