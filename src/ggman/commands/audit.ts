import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { writeRecords } from '../../cli/records/write.js';
import { AuditReport } from '../../cli/views/audit.js';
import { isFolder } from '../../files/read.js';
import type { RepoRecord } from '../../fleet/record.js';
import { drain, pipe } from '../../iter/pipe.js';
import { audit, strays } from '../../tools/audit.js';
import { hasFilter } from '../../tools/filter/filter.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../command.js';
import { select } from '../select.js';

export const command: Command = defineCommand({
  name: 'ggman audit',
  summary: 'Check whether wiping this machine would lose work',
  details:
    'It asks each remote what it has, and with no filter also lists what lies under the root in no repository. It exits 0 only for an all-clear.',
  options: { ...OFFLINE, json: { help: 'print the records as NDJSON' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman audit', "ggman --for 'acme/*' audit --offline"],
  async run(session, args, filters) {
    const { context, out } = session;
    for (const { path } of hasFilter(filters) || session.err.isTerminal ? [] : context.roots)
      if (!isFolder(path)) session.warn(`the root ${path} does not exist, and so was not checked`);
    const report = new AuditReport(out);
    const print = (lines: string[]): unknown =>
      args.has('json') || out.write(lines.map((line) => `${line}\n`).join(''));
    const audited = pipe(
      select(context, filters, { needsDetails: true, seesAll: true }),
      session.withProgress(audit(context, transferOptions(args))),
    );

    async function* reported(): AsyncGenerator<RepoRecord, void> {
      for await (const record of audited) {
        await print(report.add(record));
        yield record;
      }
      const found = hasFilter(filters) ? [] : strays(context);
      await print(report.addStrays(found));
      yield* found as unknown[] as RepoRecord[];
    }
    await (args.has('json') ? writeRecords(session, reported(), { type: 'json' }, false) : drain(reported()));
    // A folder that the scan had to skip may hold a repository.
    if (session.hasWarned) report.addDoubt();
    await print(report.closing(args.has('offline') ? ', as of the last fetch' : ''));
    if (!report.isAllClear) session.exitCode ||= 1;
  },
});
