// The options of gg-exec.
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { ExecOptions } from './stage.js';

type OptionName = 'jobs' | 'fail-fast' | 'timeout' | 'shell' | 'simulate' | 'keep-order';

export const EXEC_OPTIONS: Options<OptionName> = {
  jobs: {
    short: 'j',
    value: 'N',
    offer: 'nothing',
    help: 'run N at a time (default 8); 0 is no limit; with 1, the program can prompt',
  },
  'fail-fast': { help: 'start no more after a failure' },
  timeout: {
    value: 'SECONDS',
    offer: 'nothing',
    help: 'end a program that takes longer, with exit code 124',
  },
  shell: { help: 'run the command with sh, so that pipes and variables work' },
  simulate: { help: 'print a bash script that does the same, and run nothing' },
  'keep-order': { help: 'print results in input order, not as they finish' },
};

export function execOptions(args: Arguments): ExecOptions {
  return {
    command: args.operands,
    jobs: args.count('jobs'),
    failFast: args.has('fail-fast'),
    timeoutSeconds: args.seconds('timeout'),
    shell: args.has('shell'),
    keepOrder: args.has('keep-order'),
  };
}
