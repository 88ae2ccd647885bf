// `ggman help`, which `ggman --help` runs too.

import { helpText } from '../../cli/arguments/help.js';
import { type Command, defineCommand } from '../common/command.js';
import { TOP_LEVEL } from '../common/top-level.js';
import { unknownCommand } from '../common/unknown-command.js';

export const command: Command = defineCommand({
  name: 'ggman help',
  operands: '[COMMAND]',
  offers: ['command'],
  summary: 'Show the help for ggman or one of its commands',
  options: {},
  examples: ['ggman help clone'],
  async run({ out }, args, _filters, catalog) {
    const [name] = args.operands;
    if (name === undefined) return out.write(`${helpText(TOP_LEVEL, await catalog.helpSections())}\n`);
    const found = await catalog.find(name);
    if (!found) throw unknownCommand(name, catalog.names);
    return out.write(`${helpText(found.command)}\n`);
  },
});
