import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { FILTERS, filterOptions } from './options.js';
import { filter } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-filter',
  operands: '[PATTERN…]',
  offers: ['repository'],
  summary: 'Keep the repositories that match, and add their score',
  details:
    'A pattern matches a run of the host, owner and name of a remote: fuzzily, or as a glob where it has *, ? or [. ' +
    'Patterns and paths are ORed; states and tags narrow the result.',
  options: {
    exact: { help: 'no fuzzy matches' },
    ...FILTERS,
    failed: { help: 'those with an error, or whose command did not exit 0' },
    succeeded: { help: 'the others' },
    sort: { help: 'best match first' },
    best: { value: 'N', offer: 'nothing', help: 'only the N best matches' },
    'exit-code': { help: 'exit 1 if nothing matches' },
  },
  shared: OUTPUT_OPTIONS,
  examples: [
    "gg-scan | gg-filter 'hello/*' --not mars",
    'gg-scan | gg-filter --unsaved',
    "gg-filter --best 1 wrld --format '{path}'",
  ],
  async run(session, args) {
    const { context } = session;
    const mode = outputMode(session, args);
    const ranking = { exact: args.has('exact'), sort: args.has('sort'), best: args.count('best') };
    // As with the states, both of a pair mean either.
    const outcomes = (['failed', 'succeeded'] as const).filter((name) => args.has(name));
    const outcome = outcomes.length === 1 ? outcomes[0] : undefined;
    const stage = filter(context, { ...filterOptions(session, [args], args.operands), ...ranking, outcome });
    const records = pipe(inputRecords(session), session.withProgress(unchanged), stage);
    const count = await writeRecords(
      session,
      records,
      mode,
      mode.type === 'text' && (await import('../scan/view.js')).scanView,
    );
    if (count === 0 && args.has('exit-code')) session.exitCode ||= 1;
  },
});
