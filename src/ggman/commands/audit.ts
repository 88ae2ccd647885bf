// `ggman audit`: selects repositories, examines each in depth, and prints the report or the records.

import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { writeRecords } from '../../cli/records/write.js';
import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { isFolder } from '../../files/read.js';
import { drain, pipe } from '../../iter/pipe.js';
import type { FoundRecord, RepoRecord } from '../../record/record.js';
import { audit, strays } from '../../tools/audit/stage.js';
import { AuditReport } from '../../tools/audit/view.js';
import { hasFilter } from '../../tools/filter/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../common/command.js';
import { currentRepository } from '../common/current.js';
import { select } from '../common/select.js';

/** The clone that the user stands in, if the audit leaves it out. An all-clear is easily taken to cover it. */
function uncheckedCurrentClone(
  context: Needs<'cwd' | 'boundaries' | 'roots'>,
  records: readonly FoundRecord[],
): string | undefined {
  const here = currentRepository(context)?.layout.path;
  if (here === undefined) return undefined;
  const covered = [...records.map(({ path }) => path), ...context.roots.map(({ real }) => real)];
  return covered.some((folder) => isInside(here, folder)) ? undefined : here;
}

export const command: Command = defineCommand({
  name: 'ggman audit',
  summary: 'Check whether wiping this machine would lose work',
  details:
    'It asks each remote what it has, and suggests a fix for each loss. With no filter it also lists the files under the roots that are in no repository. It exits 0 only for an all-clear.',
  options: { ...OFFLINE, json: { help: 'print the records as NDJSON' } },
  shared: FILTERS_AFTER_COMMAND,
  examples: ['ggman audit', "ggman --for 'acme/*' audit --offline"],
  async run(session, args, filters) {
    const { context, out } = session;
    const isFiltered = hasFilter(filters);
    const isJson = args.has('json');
    const options = transferOptions(args);
    const report = new AuditReport(out, {
      cwd: context.cwd,
      saveCommand: session.ggmanCommand('save', 'FILE'),
    });
    async function print(lines: readonly string[]): Promise<void> {
      if (!isJson) await out.write(lines.map((line) => `${line}\n`).join(''));
    }

    const records = await toArray(select(context, filters, { needsDetails: true, seesAll: true }));
    // A folder that the scan had to skip may hold a repository. Later warnings, such as a server's banner, hide nothing.
    const isRootMissing = !isFiltered && context.roots.some(({ path }) => !isFolder(path));
    if (session.hasWarned || isRootMissing) report.markIncomplete();

    async function* auditAndReport(): AsyncGenerator<RepoRecord, void> {
      for await (const record of pipe(from(records), session.withProgress(audit(context, options)))) {
        await print(report.addRepository(record));
        yield record;
      }
      const found = isFiltered ? [] : strays(context);
      await print(report.addStrays(found));
      // A stray is printed like a repository's record, though it has a kind of its own.
      yield* found as unknown[] as RepoRecord[];
    }
    if (isJson) await writeRecords(session, auditAndReport(), { type: 'json' }, /* view */ false);
    else await drain(auditAndReport());

    const here = isFiltered ? undefined : uncheckedCurrentClone(context, records);
    if (here)
      report.addWarning(
        `you are in ${here}, which is outside the roots and was not checked; run "ggman --here audit"`,
      );
    if (isJson) for (const warning of report.warnings) await session.say(warning);
    const checkedRoots = context.roots.filter(({ real }) =>
      isFiltered ? records.some(({ path }) => isInside(path, real)) : isFolder(real),
    );
    const roots = checkedRoots.map(({ path }) => path);
    await print(report.closingLines({ roots, isFiltered, isOffline: options.offline }));
    if (!report.isAllClear) session.exitCode ||= 1;
  },
});
