// The error for a word that is not a command, with a guess at what the user wanted.

import { usageProblem } from '../../cli/arguments/parse.js';
import { didYouMean } from '../../cli/arguments/suggest.js';
import type { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { TOP_LEVEL } from './top-level.js';

/** Commands of git that people expect of ggman too. They work as `ggman git NAME`. */
const GIT_COMMANDS = [
  'add',
  'branch',
  'checkout',
  'commit',
  'diff',
  'gc',
  'merge',
  'push',
  'rebase',
  'remote',
  'stash',
  'submodule',
  'switch',
  'worktree',
];

/** What other programs call our commands. The spelling alone would lead to a wrong guess, or to none. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['backup', 'save'],
  ['delete', 'rm'],
  ['init', 'create'],
  ['list', 'ls'],
  ['remove', 'rm'],
  ['search', 'grep'],
  ['update', 'sync'],
]);

/** The words that the user typed around the unknown one. `ggman help` gives none, since nothing was to run. */
interface SurroundingWords {
  before: readonly string[];
  after: readonly string[];
}

function hintFor(name: string, commandNames: readonly string[], typed?: SurroundingWords): string {
  // `ggman for hello/* ls` has become `ggman for hello/a hello/b ls`.
  if (name.includes('/')) return ' if the shell expanded a pattern, quote that, or';
  if (name === 'cd') return ' run eval "$(ggman shellrc)" to get the shell function ggcd, or';
  if (GIT_COMMANDS.includes(name)) {
    if (!typed) return ` it is a command of git, so run "git help ${name}", or`;
    // The suggestion keeps all other words. Without its filters or its --dry-run, it would do much more.
    const suggestion = commandLine(['ggman', ...typed.before, 'git', name, ...typed.after]);
    return ` did you mean "${suggestion}"?`;
  }
  return didYouMean(SYNONYMS.get(name) ?? name, commandNames);
}

export function unknownCommand(
  name: string,
  commandNames: readonly string[],
  typed?: SurroundingWords,
): Problem {
  return usageProblem(
    TOP_LEVEL,
    `unknown command "${name}";${hintFor(name, commandNames, typed)}`,
    'command',
  );
}
