import type { Tool } from '../command.js';

/** For the build, completion and the manual. Each tool's own bundle holds that tool alone. */
export const TOOLS: Readonly<Record<string, () => Promise<{ tool: Tool }>>> = {
  'gg-scan': () => import('./gg-scan.js'),
  'gg-filter': () => import('./gg-filter.js'),
  'gg-pick': () => import('./gg-pick.js'),
  'gg-canon': () => import('./gg-canon.js'),
  'gg-status': () => import('./gg-status.js'),
  'gg-exec': () => import('./gg-exec.js'),
  'gg-sweep': () => import('./gg-sweep.js'),
  'gg-clone': () => import('./gg-clone.js'),
  'gg-sync': () => import('./gg-sync.js'),
  'gg-save': () => import('./gg-save.js'),
  'gg-restore': () => import('./gg-restore.js'),
};
