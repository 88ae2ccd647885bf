// The error for a word that is not a command, with a guess at what the user wanted.

import { usageProblem } from '../../cli/arguments/parse.js';
import { didYouMean } from '../../cli/arguments/suggest.js';
import type { Problem } from '../../problem.js';
import { commandLine } from '../../process/quote.js';
import { TOP_LEVEL } from './top-level.js';

/** Commands of git that people expect of ggman too. They work as `ggman git NAME`. */
const GIT_COMMANDS = ['push', 'diff', 'commit', 'checkout', 'switch', 'branch', 'stash', 'gc'];

/** The words that the user typed around the unknown one. */
interface SurroundingWords {
  before: readonly string[];
  after: readonly string[];
}

function hintFor(name: string, commandNames: readonly string[], typed?: SurroundingWords): string {
  // `ggman for hello/* ls` has become `ggman for hello/a hello/b ls`.
  if (name.includes('/')) return ' if the shell expanded a pattern, quote that, or';
  if (name === 'cd') return ' run eval "$(ggman shellrc)" to get the shell function ggcd, or';
  if (typed && GIT_COMMANDS.includes(name)) {
    // The suggestion keeps all other words. Without its filters or its --dry-run, it would do much more.
    const suggestion = commandLine(['ggman', ...typed.before, 'git', name, ...typed.after]);
    return ` did you mean "${suggestion}"?`;
  }
  return didYouMean(name, commandNames);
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
