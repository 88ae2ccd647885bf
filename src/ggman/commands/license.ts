// `ggman license` prints the licences of ggman and of the packages in its bundles.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, defineCommand } from '../common/command.js';

export const command: Command = defineCommand({
  name: 'ggman license',
  summary: 'Print the licence, and those of the bundled packages',
  options: {},
  examples: ['ggman license | less'],
  // The build writes this file beside the bundle.
  run: ({ out }) => out.write(readFileSync(join(__dirname, 'licenses.txt'), 'utf8')),
});
