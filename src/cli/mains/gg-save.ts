import { defineTool, type Tool } from '../command.js';

export const tool: Tool = defineTool({
  name: 'gg-save',
  summary: 'Save the work that is on no remote',
  options: {},
  examples: [],
  run: () => Promise.reject(new Error('not built yet')),
});
