// The options that `ggman fetch` and `ggman pull` share.
import type { Options } from '../../cli/arguments/declaration.js';
import { TRANSFERS } from '../../cli/arguments/transfers.js';

export const UPDATE_OPTIONS: Options = {
  ...TRANSFERS,
  prune: { help: 'remove the remote-tracking refs that the remote no longer has' },
  json: { help: 'print the records as NDJSON' },
};
