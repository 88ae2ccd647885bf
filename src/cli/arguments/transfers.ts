// The options of the commands that talk to remotes.

import type { TransferOptions } from '../../context/transfers.js';
import type { Options } from './declaration.js';
import type { Arguments } from './parse.js';

export const TIMEOUT: Options<'timeout'> = {
  timeout: { value: 'SECONDS', offer: 'nothing', help: "limit each repository's transfer; 0 waits for ever" },
};

export const TRANSFERS: Options<'jobs' | 'timeout'> = {
  jobs: {
    short: 'j',
    value: 'N',
    offer: 'nothing',
    help: 'run N transfers at a time (default: 16, and 8 a host)',
  },
  ...TIMEOUT,
};

export const OFFLINE: Options<'offline' | 'timeout'> = { offline: { help: 'ask no remote' }, ...TIMEOUT };

export function transferOptions(args: Arguments): TransferOptions & { offline: boolean } {
  return { jobs: args.count('jobs'), timeoutSeconds: args.seconds('timeout'), offline: args.has('offline') };
}
