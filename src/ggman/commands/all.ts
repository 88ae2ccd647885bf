import type { Command } from '../shared/command.js';
import { ALIASES, COMMAND_NAMES, OWN_NAMES } from '../shared/names.js';

type OwnName = (typeof OWN_NAMES)[number];

/** Only the command that runs is loaded. */
const COMMANDS: Readonly<Record<OwnName, () => Promise<{ command: Command }>>> = {
  ls: () => import('./ls.js'),
  status: () => import('./status.js'),
  grep: () => import('./grep.js'),
  log: () => import('./log.js'),
  'find-branch': () => import('./find-branch.js'),
  'find-file': () => import('./find-file.js'),
  exec: () => import('./exec.js'),
  fetch: () => import('./fetch.js'),
  pull: () => import('./pull.js'),
  sync: () => import('./sync.js'),
  save: () => import('./save.js'),
  restore: () => import('./restore.js'),
  clone: () => import('./clone.js'),
  create: () => import('./create.js'),
  doc: () => import('./doc.js'),
  link: () => import('./link.js'),
  relocate: () => import('./relocate.js'),
  fix: () => import('./fix.js'),
  tag: () => import('./tag.js'),
  audit: () => import('./audit.js'),
  prune: () => import('./prune.js'),
  rm: () => import('./rm.js'),
  sweep: () => import('./sweep.js'),
  here: () => import('./here.js'),
  web: () => import('./web.js'),
  where: () => import('./where.js'),
  comps: () => import('./comps.js'),
  canon: () => import('./canon.js'),
  env: () => import('./env.js'),
  shellrc: () => import('./shellrc.js'),
  completion: () => import('./completion.js'),
  help: async () => ({
    command: (await import('./help.js')).helpCommand({ findCommand, allCommands }),
  }),
  version: () => import('./version.js'),
  license: () => import('./license.js'),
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
