// Runs sync for gg-sync and `ggman sync`, which differ only in where their records come from.
import type { Arguments } from '../../cli/arguments/parse.js';
import { type OutputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pipe } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { syncOptions } from './options.js';
import { sync } from './stage.js';
import { syncView } from './view.js';

export async function runSync(
  session: Session,
  args: Arguments,
  input: AsyncIterable<RepoRecord>,
  mode: OutputMode,
): Promise<void> {
  const text = mode.type === 'text' ? syncView(session) : undefined;
  const stage = sync(session.context, syncOptions(args), text?.hooks);
  await writeRecords(session, pipe(input, session.withProgress(stage)), mode, text?.view ?? false);
}
