import { TRANSFERS, transferOptions } from '../../cli/arguments/transfers.js';
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { drain, pipe } from '../../iter/pipe.js';
import { simulateClone } from './script.js';
import { clone } from './stage.js';

/** A command before the pipe that has failed leaves no input, and that must not pass for all done. */
async function* notingEmptiness<T>(session: Session, items: AsyncIterable<T>): AsyncGenerator<T, void> {
  let isEmpty = true;
  for await (const item of items) {
    isEmpty = false;
    yield item;
  }
  if (isEmpty && !session.hasWarned) session.warn('the input was empty, so nothing was cloned');
}

export const tool: Tool = defineTool({
  name: 'gg-clone',
  operands: '[URL…] [-- GIT_ARG…]',
  summary: 'Clone what is not there yet: saved records as they were, URLs to their place',
  details:
    'A record gets back its folder, remotes, tags, and branch or commit. It also reads the listings of gh, GitHub, GitLab, Gitea, Bitbucket and Azure. It is safe to run again, and writes only under the root.',
  options: {
    ...TRANSFERS,
    'exact-url': { help: 'clone a URL as given, not in its canonical form' },
    simulate: { help: 'print a bash script instead' },
    'keep-order': { help: 'results in input order, not as they finish' },
  },
  shared: OUTPUT_OPTIONS,
  passesOn: 'after-dashes',
  examples: ['gg-clone < repos.ndjson', 'gg-clone github.com/hello/world github.com/hello/mars -- --depth 1'],
  async run(session, args) {
    const { context, out } = session;
    const mode = outputMode(session, args);
    const options = {
      ...transferOptions(args),
      exactUrl: args.has('exact-url'),
      keepOrder: args.has('keep-order'),
      gitArgs: args.passed,
    };
    const given = { given: args.operands, takesUrls: true, example: 'gg-clone < repos.ndjson' };
    const input = notingEmptiness(session, inputRecords(session, given));
    if (args.has('simulate')) {
      await out.lines(['#!/bin/bash', 'failed=0']);
      await drain(
        pipe(input, simulateClone(context, options)),
        (record) => session.failOn(record) || out.lines(record.script ?? []),
      );
      return out.line('exit $failed');
    }
    const view = mode.type === 'text' && (await import('./view.js')).cloneView(session);
    await writeRecords(session, pipe(input, session.withProgress(clone(context, options))), mode, view);
  },
});
