import { type HelpSection, helpText } from '../../cli/arguments/help.js';
import { type Command, defineCommand } from '../command.js';
import { ALIASES, allCommands, COMMAND_NAMES, findCommand } from '../commands.js';
import { FRONT, unknownCommand } from '../front.js';

export async function overview(): Promise<HelpSection[]> {
  const commands = await allCommands();
  return [
    { title: 'Commands', rows: commands.map(({ name, summary }) => [name.replace('ggman ', ''), summary]) },
    { title: 'Aliases', rows: Object.entries(ALIASES).map(([name, words]) => [name, words.join(' ')]) },
  ];
}

export const command: Command = defineCommand({
  name: 'ggman help',
  operands: '[COMMAND]',
  offers: [COMMAND_NAMES],
  summary: 'Show the help for ggman or one of its commands',
  options: {},
  examples: ['ggman help clone'],
  async run({ out }, { operands: [name] }) {
    if (name === undefined) return out.write(`${helpText(FRONT, await overview())}\n`);
    const found = await findCommand(name);
    if (!found) throw unknownCommand(name);
    return out.write(`${helpText(found.command)}\n`);
  },
});
