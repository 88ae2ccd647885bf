// The command line of gg-pick.
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { pipe } from '../../iter/pipe.js';
import { Problem } from '../../problem.js';
import { hasTerminal } from '../../process/terminal.js';
import type { RepoRecord } from '../../record/record.js';
import { pick } from './stage.js';

/** As after Ctrl-C, and as fzf does it. */
const EXIT_CANCELLED = 130;

export const tool: Tool = defineTool({
  name: 'gg-pick',
  operands: '[QUERY]',
  offers: ['repository'],
  summary: 'Let a person choose among the repositories on the terminal',
  details:
    'It filters as you type: each word is a pattern as for gg-filter. ' +
    'It exits with 130 if you cancel, and with 4 if there is no terminal.',
  options: { multi: { short: 'm', help: 'choose several: Tab marks one, and Ctrl-A all that match' } },
  shared: OUTPUT_OPTIONS,
  examples: [
    'gg-scan | gg-pick -m | gg-exec git pull',
    'cd "$(gg-pick --format \'{path}\')"',
    'gg-scan | gg-status | gg-pick',
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    if (!hasTerminal()) {
      const message = 'there is no terminal to choose on; in a script, use gg-filter --best 1 PATTERN';
      throw new Problem('arguments', message);
    }
    const [query = ''] = args.operands;

    const stage = pick<RepoRecord>(async (records, search) => {
      if (records.length === 0) {
        throw new Problem('failed', 'there is nothing to choose from; check the input, or the root');
      }
      const { runPicker } = await import('./view.js');
      const options = { records, search, query, isMulti: args.has('multi') };
      const picked = await runPicker(options, session.context.signal);
      if (!picked) session.exitCode = EXIT_CANCELLED;
      return picked ?? [];
    });
    const chosen = await toArray(pipe(inputRecords(session), stage));
    if (chosen.length === 0) return;

    const view = mode.type === 'text' && (await import('../scan/view.js')).scanView;
    await writeRecords(session, from(chosen), mode, view);
  },
});
