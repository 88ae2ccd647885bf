// `ggman log`: selects repositories, and prints their recent commits as one timeline or as records.
import { writeRecords } from '../../cli/records/write.js';
import { pipe } from '../../iter/pipe.js';
import { LOG_DETAILS, LOG_OPTIONS, logOptions } from '../../tools/log/options.js';
import { log } from '../../tools/log/stage.js';
import { logView } from '../../tools/log/view.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

export const command: Command = defineCommand({
  name: 'ggman log',
  summary: 'Show the recent commits of all repositories as one timeline',
  details: LOG_DETAILS,
  options: { ...LOG_OPTIONS, json: { help: 'print the records as NDJSON, as gg-log does' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman log --mine', "ggman --for 'acme/*' log --remotes --since yesterday"],
  async run(session, args, filters) {
    const { context } = session;
    const isJson = args.has('json');
    const records = pipe(select(context, filters, { needsDetails: isJson }), log(context, logOptions(args)));
    if (isJson) await writeRecords(session, records, { type: 'json' }, /* view */ false);
    else await writeRecords(session, records, { type: 'text' }, logView);
  },
});
