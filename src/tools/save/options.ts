// The options and help text that gg-save and "ggman save" share.

import type { Options } from '../../cli/arguments/declaration.js';
import { OFFLINE } from '../../cli/arguments/transfers.js';

export const SAVE_OPTIONS: Options = {
  whole: { help: 'take all history, so that a restore needs no remote' },
  ignored: { help: 'take all ignored files, also large ones and build output' },
  ...OFFLINE,
};

export const SAVE_DETAILS =
  'The archive is a gzipped tar of everything except the history that the remotes have. It holds your .env files, hooks and tokens unencrypted. FILE is never overwritten, and - is standard output.';
