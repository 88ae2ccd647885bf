// `ggman grep`: selects repositories, runs `git grep` in each, and prints the matches or the records.
import type { Options } from '../../cli/arguments/declaration.js';
import { writeRecords } from '../../cli/records/write.js';
import { pipe } from '../../iter/pipe.js';
import { GREP_OPERANDS, GREP_OPTIONS, grepOptions } from '../../tools/grep/options.js';
import { grep, searchRepositories } from '../../tools/grep/stage.js';
import { printAllMatches } from '../../tools/grep/view.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { select } from '../common/select.js';

/** After this command, letters such as -F and -P are git grep's. So the filters have only their long names. */
const LONG_FILTERS: Options = Object.fromEntries(
  Object.entries(FILTERS_AFTER_COMMAND.options).map(([name, option]) => [
    name,
    { ...option, short: undefined },
  ]),
);

export const command: Command = defineCommand({
  name: 'ggman grep',
  operands: GREP_OPERANDS,
  summary: 'Search the files of all repositories',
  details:
    'It prints each match as FILE:LINE:TEXT, with a path that opens from the current folder. ' +
    'The exit code is 1 if nothing matches. Short filters, such as -H, go before the command.',
  options: { ...GREP_OPTIONS, json: { help: 'print the records as NDJSON, as gg-grep does' } },
  shared: { ...FILTERS_AFTER_COMMAND, options: LONG_FILTERS },
  examples: ['ggman grep -i todo', "ggman --for 'acme/*' grep -F left-pad -- package.json"],
  async run(session, args, filters) {
    const { context, out } = session;
    const options = grepOptions(args);
    const records = select(context, filters, { needsDetails: args.has('json') });
    let hasMatched: boolean;
    if (args.has('json')) {
      const count = await writeRecords(
        session,
        pipe(records, grep(context, options)),
        { type: 'json' },
        false,
      );
      hasMatched = count > 0;
    } else {
      const results = pipe(records, searchRepositories(context, options, { highlight: out.hasColour }));
      hasMatched = await printAllMatches(session, results, options);
    }
    if (!hasMatched) session.exitCode ||= 1;
  },
});
