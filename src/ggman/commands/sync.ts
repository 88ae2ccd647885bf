import { type Command, defineCommand } from '../command.js';

export const command: Command = defineCommand({
  name: 'ggman sync',
  summary: 'Bring each clone up to date',
  options: {},
  examples: [],
  run: () => Promise.reject(new Error('not built yet')),
});
