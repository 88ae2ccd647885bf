// gg-scan starts most pipelines: it lists repositories as records. Its stage is `scan` in placement/,
// because the other tools also scan when they get no input.
import { defineTool, type Tool } from '../../cli/command.js';
import { postponeOptimiserAfterFirst } from '../../cli/own-process.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import { pipe } from '../../iter/pipe.js';
import type { ScanOptions } from '../../placement/locate.js';
import { scan } from '../../placement/scan.js';
import { SCAN_OPTIONS } from './options.js';

export const tool: Tool = defineTool({
  name: 'gg-scan',
  operands: '[DIR…]',
  summary: 'List the git repositories under the root, or in the given folders',
  details:
    'The roots are $GGROOT, else each ggman.root in your git config, else ~/Projects. ' +
    'The settings ggman.worktrees and ggman.nested turn on the options of those names.',
  options: {
    ...SCAN_OPTIONS,
    exclude: { value: 'GLOB', offer: 'nothing', help: 'do not enter folders whose name matches GLOB' },
    depth: { value: 'N', offer: 'nothing', help: 'go at most N levels down' },
  },
  shared: OUTPUT_OPTIONS,
  examples: [
    'gg-scan > repos.ndjson',
    'gg-scan ~/work --nested --exclude node_modules',
    "gg-scan --worktrees --format '{path}' | fzf",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options: ScanOptions = {
      dirs: args.operands,
      exclude: args.list('exclude'),
      depth: args.count('depth'),
    };
    // Without these flags, the settings of the same names decide.
    if (args.has('worktrees')) options.worktrees = true;
    if (args.has('nested')) options.nested = true;
    if (args.operands.length === 0) noteMissingRoot(session);

    const records = pipe(scan(session.context, options), session.withProgress(postponeOptimiserAfterFirst));
    const view = mode.type === 'text' && (await import('./view.js')).scanView;
    await writeRecords(session, records, mode, view);
  },
});
