import type { Command } from './command.js';

/** In the order of the help. Only the command that runs is loaded. */
const COMMANDS: Readonly<Record<string, () => Promise<{ command: Command }>>> = {
  ls: () => import('./commands/ls.js'),
  status: () => import('./commands/status.js'),
  'find-branch': () => import('./commands/find-branch.js'),
  'find-file': () => import('./commands/find-file.js'),
  exec: () => import('./commands/exec.js'),
  fetch: () => import('./commands/fetch.js'),
  pull: () => import('./commands/pull.js'),
  clone: () => import('./commands/clone.js'),
  link: () => import('./commands/link.js'),
  relocate: () => import('./commands/relocate.js'),
  fix: () => import('./commands/fix.js'),
  tag: () => import('./commands/tag.js'),
  rm: () => import('./commands/rm.js'),
  sweep: () => import('./commands/sweep.js'),
  here: () => import('./commands/here.js'),
  web: () => import('./commands/web.js'),
  where: () => import('./commands/where.js'),
  comps: () => import('./commands/comps.js'),
  canon: () => import('./commands/canon.js'),
  env: () => import('./commands/env.js'),
  shellrc: () => import('./commands/shellrc.js'),
  completion: () => import('./commands/completion.js'),
  help: () => import('./commands/help.js'),
  version: () => import('./commands/version.js'),
  license: () => import('./commands/license.js'),
};

export const ALIASES: Readonly<Record<string, readonly string[]>> = {
  lsr: ['ls', '--remote'],
  url: ['web', '--url'],
  git: ['exec', 'git'],
  show: ['exec', 'git', '-c', 'core.pager=', 'show', 'HEAD'],
  require: ['clone', '--force'],
  root: ['env', '--raw', 'GGROOT'],
};

export const COMMAND_NAMES = [...Object.keys(COMMANDS), ...Object.keys(ALIASES)];

/** The command for a name or an alias, and the arguments that the alias stands for. */
export async function findCommand(name: string): Promise<{ command: Command; preset: string[] } | undefined> {
  if (!COMMAND_NAMES.includes(name)) return undefined;
  const [target = name, ...preset] = ALIASES[name] ?? [];
  const loaded = await COMMANDS[target]?.();
  return loaded && { command: loaded.command, preset };
}

export async function allCommands(): Promise<Command[]> {
  return (await Promise.all(Object.values(COMMANDS).map((load) => load()))).map(({ command }) => command);
}
