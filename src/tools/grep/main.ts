// The command line of gg-grep. stage.ts describes this folder.
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { pipe, unchanged } from '../../iter/pipe.js';
import { GREP_OPERANDS, GREP_OPTIONS, grepOptions } from './options.js';
import { grep } from './stage.js';

/** Here `-v` means what it means to git grep, so the version has only its long option. */
const SHARED_OPTIONS = {
  ...OUTPUT_OPTIONS,
  options: { ...OUTPUT_OPTIONS.options, version: { help: 'show the version' } },
};

export const tool: Tool = defineTool({
  name: 'gg-grep',
  operands: GREP_OPERANDS,
  summary: 'Keep the repositories whose files match, and add the matching lines',
  details:
    'It runs git grep in the work tree, or at HEAD in a bare repository. A record has at most 1,000 matches.',
  options: GREP_OPTIONS,
  shared: SHARED_OPTIONS,
  examples: [
    'gg-scan | gg-grep -F left-pad -- package.json | gg-exec npm uninstall left-pad',
    "gg-scan | gg-grep -l TODO --format '{rel}'",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options = grepOptions(args);
    const view = mode.type === 'text' && (await import('./view.js')).grepView(session, options);
    const highlight = mode.type === 'text' && session.out.hasColour;
    const stage = grep(session.context, options, { highlight });
    await writeRecords(
      session,
      pipe(inputRecords(session), session.withProgress(unchanged), stage),
      mode,
      view,
    );
  },
});
