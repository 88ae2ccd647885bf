// The options that gg-log and `ggman log` share.
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { LogOptions } from './stage.js';

export const LOG_DETAILS =
  'It looks at HEAD and every local branch. It goes by the author date, so a rebase is not new work. ' +
  'A DATE is written as for git; 2024-05-31, yesterday and monday stand for the whole day.';

export const LOG_OPTIONS: Options = {
  since: { value: 'DATE', offer: 'nothing', help: 'commits from DATE on (a week ago)' },
  until: { value: 'DATE', offer: 'nothing', help: 'commits up to DATE' },
  mine: { help: "only your own, by each repository's user.email and mailmap" },
  remotes: { help: 'also look at the remote-tracking branches' },
};

export function logOptions(args: Arguments): LogOptions {
  return {
    since: args.text('since'),
    until: args.text('until'),
    mine: args.has('mine'),
    remotes: args.has('remotes'),
  };
}
