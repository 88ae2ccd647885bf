// The command-line options that choose repositories. gg-filter and ggman share most of them.
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { Session } from '../../cli/session.js';
import type { Needs } from '../../context/context.js';
import { readListFile } from '../../context/read-list-file.js';
import { expandPath } from '../../files/paths.js';
import type { ScanOptions } from '../../placement/locate.js';
import { Problem, reasonOf } from '../../problem.js';
import type { State } from '../../state/questions.js';
import type { FilterOptions } from './stage.js';

/** The filters of a ggman command, which also scans, and so takes `--worktrees` and `--nested`. */
export type CommandFilters = FilterOptions & Pick<ScanOptions, 'worktrees' | 'nested'>;

const STATES: Options<State> = {
  dirty: { help: 'only those with staged, unstaged or untracked changes' },
  clean: { help: 'only those without such changes' },
  synced: { help: 'only those where each branch equals its upstream' },
  unsynced: { help: 'only those where a branch differs from its upstream' },
  tarnished: { help: 'only those that are dirty or unsynced' },
  pristine: { help: 'only those that are clean and synced' },
  unsaved: { help: 'only those whose deletion would lose work' },
};

export const FILTERS = {
  'from-file': { value: 'FILE', help: 'those that match a pattern in FILE' },
  path: { value: 'DIR', help: 'those in DIR, or the one around it' },
  here: { help: 'those in the current folder, or the one around it' },
  not: { value: 'PATTERN', offer: 'repository', help: 'leave out those that match PATTERN (never fuzzy)' },
  tag: { value: 'NAME', offer: 'tag', help: 'only those with this tag' },
  'on-branch': { value: 'GLOB', offer: 'nothing', help: 'only those whose current branch matches GLOB' },
  ...STATES,
} satisfies Options;

function readPatternFile(context: Needs<'cwd' | 'home'>, file: string): string[] {
  try {
    return readListFile(expandPath(file, context)).map(({ text }) => text);
  } catch (error) {
    throw new Problem('arguments', `cannot read the filter file ${file}: ${reasonOf(error)}`);
  }
}

/**
 * Reads the filters from a command line. `argumentSets` has two entries for ggman, whose filters may come
 * before and after the command. `typedPatterns` are the operands of gg-filter, or the values of `--for`.
 */
export function filterOptions(
  session: Pick<Session, 'context' | 'name' | 'say'>,
  argumentSets: readonly Arguments[],
  typedPatterns: readonly string[],
): CommandFilters {
  const { context } = session;
  const valuesOf = (name: string): string[] => argumentSets.flatMap((args) => args.list(name));
  const has = (name: string): boolean => argumentSets.some((args) => args.has(name));

  const files = valuesOf('from-file');
  const patterns = [...typedPatterns, ...files.flatMap((file) => readPatternFile(context, file))];
  const paths = valuesOf('path');
  if (has('here')) paths.push('.');

  const filters: CommandFilters = {
    not: valuesOf('not'),
    tags: valuesOf('tag'),
    branches: valuesOf('on-branch'),
    states: (Object.keys(STATES) as State[]).filter(has),
    expectsNone: has('exit-code'),
  };
  // An empty file of patterns chooses nothing, whereas no patterns at all choose everything.
  if (patterns.length > 0 || files.length > 0) filters.patterns = patterns;
  if (paths.length > 0) filters.paths = paths;
  // Without these flags, the settings of the same names decide.
  if (has('worktrees')) filters.worktrees = true;
  if (has('nested')) filters.nested = true;

  const hasOnlyEmptyFiles = files.length > 0 && patterns.length === 0 && paths.length === 0;
  if (hasOnlyEmptyFiles) context.report.warn(`${files.join(', ')} holds no pattern, so nothing matches`);
  else filters.onSurprise = (message) => void session.say(`${session.name}: ${message}`);
  return filters;
}
