import { type Command, defineCommand } from '../command.js';

export const command: Command = defineCommand({
  name: 'ggman restore',
  summary: 'Bring saved clones back',
  options: {},
  examples: [],
  run: () => Promise.reject(new Error('not built yet')),
});
