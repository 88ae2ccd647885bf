// The help and the options that gg-sync and `ggman sync` share.
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import { TRANSFERS, transferOptions } from '../../cli/arguments/transfers.js';
import type { SyncOptions } from './stage.js';

export const SYNC_SUMMARY = 'Fetch each repository, and fast-forward every branch that is only behind';

export const SYNC_DETAILS =
  'It also follows a renamed default branch. It never makes a merge commit, rebases, stashes, pushes, or deletes a branch or tag. A branch stays where it is if a file of yours is in the way.';

export const SYNC_OPTIONS: Options = {
  from: { value: 'REMOTE', offer: 'nothing', help: "for forks: follow REMOTE's default branch" },
  ...TRANSFERS,
};

export function syncOptions(args: Arguments): SyncOptions {
  return { ...transferOptions(args), from: args.text('from') };
}
