// Runs a restore for gg-restore and for "ggman restore".

import type { Arguments } from '../../cli/arguments/parse.js';
import { transferOptions } from '../../cli/arguments/transfers.js';
import { hasTerminalInput } from '../../cli/own-process.js';
import { type OutputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { type RestoreOptions, restore } from './stage.js';
import { restoreView } from './view.js';

export async function runRestore(session: Session, args: Arguments, mode: OutputMode): Promise<void> {
  const [file = '', ...patterns] = args.operands;
  if (file === '') throw args.problem('FILE is empty;');
  if (file === '-' && hasTerminalInput())
    throw args.problem('an archive is not read from a terminal; name a FILE, or add a pipe, or');

  const simulate = args.has('simulate');
  const options: RestoreOptions = {
    ...transferOptions(args),
    patterns,
    simulate,
    intoExisting: args.has('into-existing'),
    inPlace: args.has('in-place'),
  };
  // The view comes first, because it sets the summary that the progress line prints after a signal.
  const view = mode.type === 'text' ? restoreView(session, { simulate }) : undefined;
  const records = restore(session.context, file === '-' ? process.stdin : file, options, {
    wrapWork: (stage) => session.withProgress(stage),
  });
  if (view) await view(records, session.out);
  else await writeRecords(session, records, mode, /* view */ false);
}
