// The options of `ggman prune`.

import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import { OFFLINE, transferOptions } from '../../cli/arguments/transfers.js';
import type { PruneOptions } from './stage.js';

export const PRUNE_OPTIONS: Options = {
  simulate: { short: 's', help: 'only print what would be deleted' },
  'checked-out': {
    help: 'also branches that are checked out: a clone switches to its default branch, a worktree is removed',
  },
  yes: { short: 'y', help: "delete such a worktree's ignored files too" },
  ...OFFLINE,
};

export function pruneOptions(args: Arguments): PruneOptions {
  return {
    ...transferOptions(args),
    simulate: args.has('simulate'),
    checkedOut: args.has('checked-out'),
    yes: args.has('yes'),
  };
}
