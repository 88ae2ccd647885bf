// Loads any tool by its name, for completion and the manual. A tool's own bundle holds that tool alone.
import type { Tool } from '../cli/command.js';
import { TOOL_LIST } from '../tool-list.js';

type LoadTool = () => Promise<{ tool: Tool }>;

/** By the name of the command. The bundler takes in every file that the path in `import()` can match. */
export const TOOLS: Readonly<Record<string, LoadTool>> = Object.fromEntries(
  TOOL_LIST.map(({ name }) => [`gg-${name}`, () => import(`./${name}/main.ts`)]),
);
