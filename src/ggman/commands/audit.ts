import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import { writeRecords } from '../../cli/records/write.js';
import type { Needs } from '../../context/context.js';
import { isInside } from '../../files/paths.js';
import { isFolder } from '../../files/read.js';
import type { Root } from '../../files/roots.js';
import { drain, pipe } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { audit, strays } from '../../tools/audit/stage.js';
import { AuditReport } from '../../tools/audit/view.js';
import { hasFilter } from '../../tools/filter/stage.js';
import { type Command, defineCommand, FILTERS_AFTER_COMMAND } from '../shared/command.js';
import { currentRepository } from '../shared/current.js';
import { select } from '../shared/select.js';

/** An all-clear is easily taken to cover the clone that one stands in. */
function warningOfHere(
  context: Needs<'cwd' | 'boundaries' | 'roots'>,
  checked: ReadonlySet<string>,
): string | undefined {
  const here = currentRepository(context)?.layout.path;
  const covered = [...checked, ...context.roots.map(({ real }) => real)];
  if (here === undefined || covered.some((folder) => isInside(here, folder))) return undefined;
  return `Warning: you are in ${here}, which is outside the roots and was not checked; run "ggman --here audit".`;
}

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
    const isFiltered = hasFilter(filters);
    const report = new AuditReport(out);
    // The roots notice has named them.
    if (!isFiltered && context.roots.some(({ path }) => !isFolder(path))) report.addDoubt();
    const checked = new Set<string>();
    const print = (lines: string[]): unknown =>
      args.has('json') || out.write(lines.map((line) => `${line}\n`).join(''));
    const audited = pipe(
      select(context, filters, { needsDetails: true, seesAll: true }),
      session.withProgress(audit(context, transferOptions(args))),
    );

    async function* reported(): AsyncGenerator<RepoRecord, void> {
      for await (const record of audited) {
        checked.add(record.path);
        await print(report.add(record));
        yield record;
      }
      const found = isFiltered ? [] : strays(context);
      await print(report.addStrays(found));
      yield* found as unknown[] as RepoRecord[];
    }
    await (args.has('json') ? writeRecords(session, reported(), { type: 'json' }, false) : drain(reported()));
    // A folder that the scan had to skip may hold a repository.
    if (session.hasWarned) report.addDoubt();
    const isCovered = ({ real }: Root): boolean =>
      isFiltered ? [...checked].some((path) => isInside(path, real)) : isFolder(real);
    const roots = context.roots.filter(isCovered).map(({ path }) => path);
    const warning = isFiltered ? undefined : warningOfHere(context, checked);
    if (warning && args.has('json')) await session.say(warning);
    await print(report.closing({ roots, isFiltered, isOffline: args.has('offline') }, warning));
    if (!report.isAllClear) session.exitCode ||= 1;
  },
});
