import type { Tool } from '../cli/command.js';

/** For the build, completion and the manual. Each tool's own bundle holds that tool alone. */
export const TOOLS: Readonly<Record<string, () => Promise<{ tool: Tool }>>> = {
  'gg-scan': () => import('./scan/main.js'),
  'gg-filter': () => import('./filter/main.js'),
  'gg-pick': () => import('./pick/main.js'),
  'gg-canon': () => import('./canon/main.js'),
  'gg-status': () => import('./status/main.js'),
  'gg-exec': () => import('./exec/main.js'),
  'gg-sweep': () => import('./sweep/main.js'),
  'gg-clone': () => import('./clone/main.js'),
  'gg-sync': () => import('./sync/main.js'),
  'gg-save': () => import('./save/main.js'),
  'gg-restore': () => import('./restore/main.js'),
};
