// Runs `ggman fetch` or `ggman pull` on the repositories that the command has selected.
import type { Arguments } from '../../cli/arguments/parse.js';
import { transferOptions } from '../../cli/arguments/transfers.js';
import { writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pipe } from '../../iter/pipe.js';
import type { FoundRecord } from '../../record/record.js';
import { type UpdateOptions, update } from './stage.js';
import { updateView } from './view.js';

export async function runUpdate(
  session: Session,
  args: Arguments,
  input: AsyncIterable<FoundRecord>,
  action: UpdateOptions['action'],
): Promise<void> {
  const text = args.has('json') ? undefined : updateView(session);
  const options = { ...transferOptions(args), action, prune: args.has('prune') };
  const records = pipe(input, session.withProgress(update(session.context, options, text?.hooks)));
  await writeRecords(session, records, { type: text ? 'text' : 'json' }, text?.view ?? false);
}
