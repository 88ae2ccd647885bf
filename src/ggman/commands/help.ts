import { type HelpSection, helpText } from '../../cli/arguments/help.js';
import { type Command, defineCommand } from '../shared/command.js';
import { FRONT, unknownCommand } from '../shared/front.js';
import { ALIASES, COMMAND_NAMES } from '../shared/names.js';

/** Help is itself among the commands, so their list is handed to it. */
interface Catalogue {
  findCommand: (name: string) => Promise<{ command: Command } | undefined>;
  allCommands: () => Promise<Command[]>;
}

export function overview(commands: readonly Command[]): HelpSection[] {
  return [
    { title: 'Commands', rows: commands.map(({ name, summary }) => [name.replace('ggman ', ''), summary]) },
    { title: 'Aliases', rows: Object.entries(ALIASES).map(([name, words]) => [name, words.join(' ')]) },
  ];
}

export function helpCommand({ findCommand, allCommands }: Catalogue): Command {
  return defineCommand({
    name: 'ggman help',
    operands: '[COMMAND]',
    offers: [COMMAND_NAMES],
    summary: 'Show the help for ggman or one of its commands',
    options: {},
    examples: ['ggman help clone'],
    async run({ out }, { operands: [name] }) {
      if (name === undefined) return out.write(`${helpText(FRONT, overview(await allCommands()))}\n`);
      const found = await findCommand(name);
      if (!found) throw unknownCommand(name);
      return out.write(`${helpText(found.command)}\n`);
    },
  });
}
