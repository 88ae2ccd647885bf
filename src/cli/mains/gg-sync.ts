import { defineTool, type Tool } from '../command.js';

export const tool: Tool = defineTool({
  name: 'gg-sync',
  summary: 'Bring each clone up to date',
  options: {},
  examples: [],
  run: () => Promise.reject(new Error('not built yet')),
});
