// What gg-sync and ggman sync share.

import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import { TRANSFERS, transferOptions } from '../../cli/arguments/transfers.js';
import { type OutputMode, writeRecords } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { pipe } from '../../iter/pipe.js';
import type { RepoRecord } from '../../record/record.js';
import { sync } from './stage.js';
import { syncView } from './view.js';

export const SYNC_DETAILS =
  'It follows a renamed default branch. It never merges, rebases, stashes, pushes, or deletes a branch or tag, and touches no file of yours.';

export const SYNC_OPTIONS: Options = {
  from: { value: 'REMOTE', offer: 'nothing', help: "for forks: follow REMOTE's default branch" },
  ...TRANSFERS,
};

export async function runSync(
  session: Session,
  args: Arguments,
  input: AsyncIterable<RepoRecord>,
  mode: OutputMode,
): Promise<void> {
  const { view, onSynced } = mode.type === 'text' ? syncView(session) : {};
  const stage = sync(session.context, { ...transferOptions(args), from: args.text('from'), onSynced });
  await writeRecords(session, pipe(input, session.withProgress(stage)), mode, view ?? false);
}
