// What gg-sync and ggman sync share.
import type { RepoRecord } from '../fleet/record.js';
import { pipe } from '../iter/pipe.js';
import { sync } from '../tools/sync/sync.js';
import type { Options } from './arguments/declaration.js';
import type { Arguments } from './arguments/parse.js';
import { TRANSFERS, transferOptions } from './arguments/transfers.js';
import { type OutputMode, writeRecords } from './records/write.js';
import type { Session } from './session.js';
import { syncView } from './views/sync.js';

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
