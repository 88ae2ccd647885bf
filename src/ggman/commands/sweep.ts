// `ggman sweep`: the paths that `gg-sweep` finds. It removes nothing.

import { noteMissingRoot } from '../../cli/roots-notice.js';
import { drain } from '../../iter/pipe.js';
import { sweep } from '../../tools/sweep/stage.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman sweep',
  summary: 'List the empty folders under the root, children first',
  details: '"gg-sweep --delete" removes them.',
  options: {},
  examples: ['ggman sweep'],
  run(session) {
    noteMissingRoot(session);
    return drain(sweep(session.context), ({ path }) => session.out.line(path));
  },
});
