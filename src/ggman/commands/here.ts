import { type Command, defineCommand } from '../shared/command.js';
import { currentRepository, notInRepository } from '../shared/current.js';

export const command: Command = defineCommand({
  name: 'ggman here',
  summary: 'Print the repository around the current folder',
  options: { tree: { short: 't', help: 'also print the current folder, relative to it' } },
  examples: ['cd "$(ggman here)"'],
  run({ context, out }, args) {
    const current = currentRepository(context);
    if (!current) throw notInRepository(context);
    return out.lines([current.layout.path, ...(args.has('tree') ? [current.below] : [])]);
  },
});
