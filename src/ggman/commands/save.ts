import { type Command, defineCommand } from '../command.js';

export const command: Command = defineCommand({
  name: 'ggman save',
  summary: 'Save the work that is on no remote',
  options: {},
  examples: [],
  run: () => Promise.reject(new Error('not built yet')),
});
