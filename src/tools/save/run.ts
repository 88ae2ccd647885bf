// Runs a save for gg-save and for "ggman save", and prints its records or its summary.

import type { Arguments } from '../../cli/arguments/parse.js';
import { transferOptions } from '../../cli/arguments/transfers.js';
import { type OutputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { drain } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { type SavedRecord, type SaveHooks, type SaveOptions, save } from './stage.js';
import { summaryLines } from './view.js';

const MORE_THAN_A_PIPE_HOLDS = 2 ** 17;

export async function runSave(
  session: Session,
  args: Arguments,
  records: AsyncIterable<RepoRecord>,
  { mode, strays }: { mode: OutputMode; strays?: boolean },
): Promise<void> {
  const { context, out } = session;
  const [operand = ''] = args.operands;
  if (operand === '') throw args.problem('FILE is empty;');
  const file = operand === '-' ? undefined : operand;
  if (file === undefined && out.isTerminal)
    throw args.problem('an archive is not written to a terminal; name a FILE, or add a pipe, or');

  let bytesSent = 0;
  let archiveBytes: number | undefined;
  const wholeReasons = new Map<string, readonly string[]>();
  // The program that reads the archive may first ask for a password, as ssh and gpg do, and a progress line would hide
  // that prompt. Once we have sent more than a pipe holds, that program must be reading.
  const isReaderBusy = (): boolean => file === undefined && bytesSent > MORE_THAN_A_PIPE_HOLDS;
  const options: SaveOptions = {
    ...transferOptions(args),
    whole: args.has('whole'),
    ignored: args.has('ignored'),
    strays,
  };
  const hooks: SaveHooks = {
    wrapWork: (stage) => session.withProgress(stage, () => !out.isPipe || isReaderBusy()),
    onWhole: (path, reasons) => wholeReasons.set(path, reasons),
    onSize: (bytes) => {
      bytesSent = bytes;
    },
    onWritten: () => {
      archiveBytes = bytesSent;
    },
  };

  const results: SavedRecord[] = [];
  async function* saveAndCollect(): AsyncGenerator<SavedRecord, void> {
    for await (const record of save(context, file ?? process.stdout, options, hooks)(records)) {
      results.push(record);
      yield record;
    }
  }
  const printsRecords = file !== undefined && mode.type !== 'text';
  if (printsRecords) await writeRecords(session, saveAndCollect(), mode, /* view */ false);
  else await drain(saveAndCollect(), (record) => session.failOn(record));

  const summary = summaryLines({ records: results, wholeReasons, file, bytes: archiveBytes });
  const isOutputTaken = printsRecords || file === undefined;
  if (isOutputTaken) for (const line of summary) await session.say(line);
  else await out.lines(summary);
}
