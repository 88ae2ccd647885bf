// The options and help text that gg-restore and "ggman restore" share.

import type { Options } from '../../cli/arguments/declaration.js';
import { TRANSFERS } from '../../cli/arguments/transfers.js';

export const RESTORE_OPTIONS: Options = {
  'into-existing': {
    help: 'if the project has been cloned again into the same folder, add the saved work to that clone',
  },
  'in-place': { help: 'put each repository at the path where it was saved, also outside the roots' },
  simulate: { short: 's', help: 'only say what would happen' },
  ...TRANSFERS,
};

export const RESTORE_DETAILS =
  'It fetches the history that the archive has left to the remotes. It writes under the roots, overwrites nothing, and is safe to run again. Restore only your own archives, since they hold config and hooks. - is standard input.';
