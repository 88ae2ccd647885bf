// This folder has one file for each `ggman` command, and this file is their one list. To add a command, write
// its file and add a line to a group below. Its help, completion and man page follow from that.

import type { HelpSection } from '../../cli/arguments/help.js';
import type { Catalog, Command, FoundCommand } from '../common/command.js';

/** Each command is imported only when it is needed, which keeps start-up short. */
type LoadCommand = () => Promise<{ command: Command }>;

/** By the title under which `ggman --help` shows them, and in that order. */
const GROUPS: Readonly<Record<string, Record<string, LoadCommand>>> = {
  'Look at clones': {
    ls: () => import('./ls.js'),
    status: () => import('./status.js'),
    log: () => import('./log.js'),
  },
  Search: {
    grep: () => import('./grep.js'),
    'find-branch': () => import('./find-branch.js'),
    'find-file': () => import('./find-file.js'),
  },
  'Update clones, or run a program in each': {
    sync: () => import('./sync.js'),
    fetch: () => import('./fetch.js'),
    pull: () => import('./pull.js'),
    exec: () => import('./exec.js'),
  },
  'Add and arrange clones': {
    clone: () => import('./clone.js'),
    create: () => import('./create.js'),
    link: () => import('./link.js'),
    relocate: () => import('./relocate.js'),
    fix: () => import('./fix.js'),
    tag: () => import('./tag.js'),
  },
  'Keep your work safe': {
    audit: () => import('./audit.js'),
    save: () => import('./save.js'),
    restore: () => import('./restore.js'),
  },
  'Clean up': {
    prune: () => import('./prune.js'),
    rm: () => import('./rm.js'),
    sweep: () => import('./sweep.js'),
  },
  'Paths and URLs': {
    here: () => import('./here.js'),
    web: () => import('./web.js'),
    where: () => import('./where.js'),
    comps: () => import('./comps.js'),
    canon: () => import('./canon.js'),
  },
  'Set-up and help': {
    env: () => import('./env.js'),
    shellrc: () => import('./shellrc.js'),
    completion: () => import('./completion.js'),
    help: () => import('./help.js'),
    doc: () => import('./doc.js'),
    version: () => import('./version.js'),
    license: () => import('./license.js'),
  },
};

/** Each alias stands for a command and its first arguments. */
const ALIASES: Readonly<Record<string, readonly string[]>> = {
  lsr: ['ls', '--remote'],
  url: ['web', '--url'],
  git: ['exec', 'git'],
  show: ['exec', 'git', '-c', 'core.pager=', 'show', 'HEAD'],
  require: ['clone', '--force'],
  root: ['env', '--raw', 'GGROOT'],
};

const LOADERS = new Map(Object.values(GROUPS).flatMap((group) => Object.entries(group)));

async function find(name: string): Promise<FoundCommand | undefined> {
  const expansion = Object.hasOwn(ALIASES, name) ? ALIASES[name] : undefined;
  const [commandName = name, ...aliasArguments] = expansion ?? [];
  const load = LOADERS.get(commandName);
  if (!load) return undefined;
  const { command } = await load();
  return { command, aliasArguments };
}

async function loadAll(loaders: Iterable<LoadCommand>): Promise<Command[]> {
  const modules = await Promise.all([...loaders].map((load) => load()));
  return modules.map(({ command }) => command);
}

async function helpSections(): Promise<HelpSection[]> {
  const sections: HelpSection[] = [];
  for (const [title, group] of Object.entries(GROUPS)) {
    const commands = await loadAll(Object.values(group));
    const rows = commands.map(({ name, summary }) => ({
      term: name.replace('ggman ', ''),
      meaning: summary,
    }));
    sections.push({ title, rows });
  }
  const aliasRows = Object.entries(ALIASES).map(([name, words]) => ({
    term: name,
    meaning: words.join(' '),
  }));
  return [...sections, { title: 'Aliases', rows: aliasRows }];
}

export const CATALOG: Catalog = { names: [...LOADERS.keys(), ...Object.keys(ALIASES)], find, helpSections };

/** For the build, which writes a man page for each command. */
export function allCommands(): Promise<Command[]> {
  return loadAll(LOADERS.values());
}
