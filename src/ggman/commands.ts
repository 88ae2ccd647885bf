import type { Command } from './command.js';
import { ALIASES, COMMAND_NAMES, OWN_NAMES } from './names.js';

type OwnName = (typeof OWN_NAMES)[number];

/** Only the command that runs is loaded. */
const COMMANDS: Readonly<Record<OwnName, () => Promise<{ command: Command }>>> = {
  ls: () => import('./commands/ls.js'),
  status: () => import('./commands/status.js'),
  'find-branch': () => import('./commands/find-branch.js'),
  'find-file': () => import('./commands/find-file.js'),
  exec: () => import('./commands/exec.js'),
  fetch: () => import('./commands/fetch.js'),
  pull: () => import('./commands/pull.js'),
  sync: () => import('./commands/sync.js'),
  save: () => import('./commands/save.js'),
  restore: () => import('./commands/restore.js'),
  clone: () => import('./commands/clone.js'),
  create: () => import('./commands/create.js'),
  doc: () => import('./commands/doc.js'),
  link: () => import('./commands/link.js'),
  relocate: () => import('./commands/relocate.js'),
  fix: () => import('./commands/fix.js'),
  tag: () => import('./commands/tag.js'),
  audit: () => import('./commands/audit.js'),
  prune: () => import('./commands/prune.js'),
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
  help: async () => ({
    command: (await import('./commands/help.js')).helpCommand({ findCommand, allCommands }),
  }),
  version: () => import('./commands/version.js'),
  license: () => import('./commands/license.js'),
};

/** The command for a name or an alias, and the arguments that the alias stands for. */
export async function findCommand(name: string): Promise<{ command: Command; preset: string[] } | undefined> {
  if (!COMMAND_NAMES.includes(name)) return undefined;
  const [target = name, ...preset] = ALIASES[name] ?? [];
  return { command: (await COMMANDS[target as OwnName]()).command, preset };
}

export async function allCommands(): Promise<Command[]> {
  return (await Promise.all(OWN_NAMES.map((name) => COMMANDS[name]()))).map(({ command }) => command);
}
