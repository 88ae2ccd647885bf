// What gg-restore and "ggman restore" share.

import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import { TRANSFERS, transferOptions } from '../../cli/arguments/transfers.js';
import { hasTerminalInput } from '../../cli/own-process.js';
import { type OutputMode, type View, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { nameOf } from '../../record/record.js';
import { type RestoredRecord, restore } from './stage.js';

export const RESTORE_OPTIONS: Options = {
  simulate: { short: 's', help: 'only say what would happen' },
  ...TRANSFERS,
};

export const RESTORE_DETAILS =
  'It fetches what the archive has left to the remotes. It writes only under the roots, leaves alone a place that is taken, and is safe to run again. Restore only your own archives: they hold config and hooks. - is standard input.';

function restoreView(session: Session, simulates: boolean): View {
  const counts = { restored: 0, present: 0, failed: 0 };
  const words = { restored: simulates ? 'to restore' : 'restored', present: 'present', failed: 'failed' };
  const failures: string[] = [];
  const summary = (unfinished: string[]): string[] => [
    withUnfinished(
      `${counts.restored} ${words.restored}, ${counts.present} present, ${counts.failed} failed`,
      unfinished,
    ),
    ...failures.sort(),
    ...unfinishedLines(unfinished),
  ];
  session.onInterrupt(summary);

  return async (records, out) => {
    for await (const record of records as AsyncIterable<RestoredRecord>) {
      const { result } = record.restore;
      counts[result]++;
      session.failOn(record);
      if (result === 'failed') failures.push(`failed: ${nameOf(record)}`);
      else await out.line(`${words[result].padEnd(words.restored.length)}  ${nameOf(record)}`);
    }
    session.onInterrupt(undefined);
    await out.lines(summary([]));
  };
}

export async function runRestore(session: Session, args: Arguments, mode: OutputMode): Promise<void> {
  const [file = '', ...patterns] = args.operands;
  if (file === '') throw args.problem('FILE is empty;');
  if (file === '-' && hasTerminalInput())
    throw args.problem('an archive is not read from a terminal; name a FILE, or add a pipe, or');
  const simulate = args.has('simulate');
  const view = mode.type === 'text' && restoreView(session, simulate);
  const records = restore(session.context, file === '-' ? process.stdin : file, {
    ...transferOptions(args),
    patterns,
    simulate,
    follow: (stage) => session.withProgress(stage),
  });
  await (view ? view(records, session.out) : writeRecords(session, records, mode, false));
}
