import { defineTool, type Tool } from '../command.js';

export const tool: Tool = defineTool({
  name: 'gg-restore',
  summary: 'Bring saved clones back',
  options: {},
  examples: [],
  run: () => Promise.reject(new Error('not built yet')),
});
