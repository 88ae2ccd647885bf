// The command line of `gg-clone`. stage.ts describes how the cloning works.

import { TRANSFERS, transferOptions } from '../../cli/arguments/transfers.js';
import { defineTool, type Tool } from '../../cli/command.js';
import { inputRecords } from '../../cli/records/input.js';
import { OUTPUT_OPTIONS, outputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pipe } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import type { CloneOptions } from './options.js';
import { passOverParts } from './pass-over.js';
import { simulateClone } from './script.js';
import { clone } from './stage.js';

export const tool: Tool = defineTool({
  name: 'gg-clone',
  operands: '[URL…] [-- GIT_ARG…]',
  summary: 'Clone the records and URLs that are not there yet',
  details:
    'A URL is cloned to host/owner/name under the root. A saved record gets back its folder, remotes, tags, and branch or commit. The input may also be a listing from gh, GitHub, GitLab, Gitea, Bitbucket or Azure. It writes only under the root, and is safe to run again.',
  options: {
    ...TRANSFERS,
    'if-missing': { help: 'skip a URL that any clone under the roots has as a remote' },
    'exact-url': { help: 'clone a URL as given, not in its canonical form' },
    simulate: { help: 'print a bash script instead' },
    'keep-order': { help: 'results in input order, not as they finish' },
  },
  shared: OUTPUT_OPTIONS,
  passesOn: 'after-dashes',
  examples: [
    'gg-clone < repos.ndjson',
    'gg-clone --if-missing < urls.txt',
    'gg-clone github.com/hello/world github.com/hello/mars -- --depth 1',
  ],
  async run(session, args) {
    const mode = outputMode(session, args);
    const options: CloneOptions = {
      ...transferOptions(args),
      exactUrl: args.has('exact-url'),
      ifMissing: args.has('if-missing'),
      keepOrder: args.has('keep-order'),
      gitArgs: args.passed,
    };
    const inputOptions = { given: args.operands, takesUrls: true, example: 'gg-clone < repos.ndjson' };
    const allRecords = warnIfEmpty(session, inputRecords(session, inputOptions));
    // The stage would drop these records itself, but the progress line would then wait for them to the end.
    const input = pipe(allRecords, passOverParts(session.context));
    if (args.has('simulate')) return printScript(session, input, options);

    const view = mode.type === 'text' && (await import('./view.js')).cloneView(session);
    const records = pipe(input, session.withProgress(clone(session.context, options)));
    await writeRecords(session, records, mode, view);
  },
});

async function printScript(
  session: Session,
  input: AsyncIterable<RepoRecord>,
  options: CloneOptions,
): Promise<void> {
  await session.out.lines(['#!/bin/bash', 'failed=0']);
  for await (const record of pipe(input, simulateClone(session.context, options))) {
    const hasFailed = session.failOn(record);
    if (!hasFailed) await session.out.lines(record.script ?? []);
  }
  await session.out.line('exit $failed');
}

/** If the command before the pipe fails, there is no input. That must not look as if all was done. */
async function* warnIfEmpty<T>(session: Session, items: AsyncIterable<T>): AsyncGenerator<T, void> {
  let isEmpty = true;
  for await (const item of items) {
    isEmpty = false;
    yield item;
  }
  if (isEmpty && !session.hasWarned) session.warn('the input was empty, so nothing was cloned');
}
