/** In the order of the help. */
export const OWN_NAMES = [
  'ls',
  'status',
  'audit',
  'find-branch',
  'find-file',
  'exec',
  'fetch',
  'pull',
  'clone',
  'create',
  'link',
  'relocate',
  'fix',
  'tag',
  'prune',
  'rm',
  'sweep',
  'here',
  'web',
  'where',
  'comps',
  'canon',
  'env',
  'shellrc',
  'completion',
  'help',
  'doc',
  'version',
  'license',
] as const;

export const ALIASES: Readonly<Record<string, readonly string[]>> = {
  lsr: ['ls', '--remote'],
  url: ['web', '--url'],
  git: ['exec', 'git'],
  show: ['exec', 'git', '-c', 'core.pager=', 'show', 'HEAD'],
  require: ['clone', '--force'],
  root: ['env', '--raw', 'GGROOT'],
};

export const COMMAND_NAMES: readonly string[] = [...OWN_NAMES, ...Object.keys(ALIASES)];
