// `ggman version` prints the same as `ggman --version`.

import { printVersion } from '../../cli/command.js';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman version',
  summary: 'Print the version',
  options: {},
  examples: ['ggman version'],
  run: printVersion,
});
