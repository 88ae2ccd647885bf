// The command line of gg-filter.
import type { Arguments } from '../../cli/arguments/parse.js';
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { FILTERS, filterOptions } from './options.js';
import { type FilterOptions, filter } from './stage.js';

/** `--failed` and `--succeeded` together cancel out, as two opposite states do. */
function wantedOutcome(args: Arguments): FilterOptions['outcome'] {
  if (args.has('failed') === args.has('succeeded')) return undefined;
  return args.has('failed') ? 'failed' : 'succeeded';
}

export const tool: Tool = defineTool({
  name: 'gg-filter',
  operands: '[PATTERN…]',
  offers: ['repository'],
  summary: 'Keep the repositories that match, and add their score',
  details:
    'A pattern matches neighbouring parts of the host/owner/name of a remote: fuzzily, or as a glob if it has *, ? or [. ' +
    'It also matches a repository whose whole path below the root it spells out. ' +
    'A repository is kept if it matches any pattern or path, and passes all other filters.',
  options: {
    exact: { help: 'no fuzzy matches' },
    ...FILTERS,
    failed: { help: 'only those with an error, or whose command did not exit with 0' },
    succeeded: { help: 'only those that have not failed' },
    sort: { help: 'put the best match first' },
    best: { value: 'N', offer: 'nothing', help: 'only the N best matches' },
    'exit-code': { help: 'exit with 1 if nothing matches' },
  },
  shared: OUTPUT_OPTIONS,
  examples: [
    "gg-scan | gg-filter 'hello/*' --not mars",
    'gg-scan | gg-filter --unsaved',
    "gg-filter --best 1 wrld --format '{path}'",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const stage = filter(session.context, {
      ...filterOptions(session, [args], args.operands),
      exact: args.has('exact'),
      sort: args.has('sort'),
      best: args.count('best'),
      outcome: wantedOutcome(args),
    });
    // Progress is counted before the filter, since few records may come out of it.
    const records = pipe(inputRecords(session), session.withProgress(unchanged), stage);
    const view = mode.type === 'text' && (await import('../scan/view.js')).scanView;
    const count = await writeRecords(session, records, mode, view);
    if (count === 0 && args.has('exit-code')) session.exitCode ||= 1;
  },
});
