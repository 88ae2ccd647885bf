import { defineTool, type Tool } from '../../cli/command.js';
import { postponeOptimiserAfterFirst } from '../../cli/own-process.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import { noteMissingRoot } from '../../cli/roots-notice.js';
import { pipe } from '../../iter/pipe.js';
import { scan } from '../../placement/scan.js';

export const tool: Tool = defineTool({
  name: 'gg-scan',
  operands: '[DIR…]',
  summary: 'List the git repositories under the root, or in the given folders',
  details: 'The roots are $GGROOT, else each ggman.root in your git config, else ~/Projects.',
  options: {
    nested: { help: 'look inside repositories too' },
    exclude: { value: 'GLOB', offer: 'nothing', help: 'leave out folders with such a name' },
    depth: { value: 'N', offer: 'nothing', help: 'go at most N levels down' },
  },
  shared: OUTPUT_OPTIONS,
  examples: [
    'gg-scan > repos.ndjson',
    'gg-scan ~/work --nested --exclude node_modules',
    "gg-scan --format '{path}' | fzf",
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options = {
      dirs: args.operands,
      nested: args.has('nested'),
      exclude: args.list('exclude'),
      depth: args.count('depth'),
    };
    if (args.operands.length === 0) noteMissingRoot(session);
    const records = pipe(scan(session.context, options), session.withProgress(postponeOptimiserAfterFirst));
    await writeRecords(session, records, mode, mode.type === 'text' && (await import('./view.js')).scanView);
  },
});
