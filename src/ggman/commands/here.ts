// `ggman here`: prints the top folder of the repository that the user is standing in.
import { type Command, defineCommand } from '../common/command.js';
import { currentRepository, notInRepository } from '../common/current.js';

export const command: Command = defineCommand({
  name: 'ggman here',
  summary: 'Print the repository around the current folder',
  options: { tree: { short: 't', help: 'also print the current folder, relative to the repository' } },
  examples: ['cd "$(ggman here)"'],
  async run({ context, out }, args) {
    const current = currentRepository(context);
    if (!current) throw notInRepository(context);
    await out.line(current.layout.path);
    if (args.has('tree')) await out.line(current.relativeCwd);
  },
});
