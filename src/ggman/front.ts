// What comes before the command.
import { type Declaration, findOption, VERSION } from '../cli/arguments/declaration.js';
import { usageProblem } from '../cli/arguments/parse.js';
import { splitArguments } from '../cli/arguments/split.js';
import { didYouMean } from '../cli/arguments/suggest.js';
import type { Problem } from '../problem.js';
import { FILTERS_AFTER_COMMAND, FILTERS_BEFORE_COMMAND } from './command.js';
import { COMMAND_NAMES } from './names.js';

export const FRONT: Declaration = {
  name: 'ggman',
  operands: 'COMMAND [ARG…]',
  summary: 'Manage all your git clones at once',
  details:
    'They live under $GGROOT, else ~/Projects. Filters choose which ones a command works on; "for PATTERN" is ' +
    'the same as --for. All but the lower-case short filters may also follow the command.',
  options: VERSION,
  shared: FILTERS_BEFORE_COMMAND,
  passesOn: 'program',
  examples: [
    'ggman --unsaved status',
    "ggman for 'hello/*' pull",
    'ggman clone https://github.com/hello/world',
    'ggman help ls',
  ],
};

/** Writes the keyword `for` as the option that it is. */
export function withForAsOption(argv: readonly string[]): readonly string[] {
  const { operands } = splitArguments(argv, FRONT);
  if (operands[0] !== 'for' || argv.at(-operands.length - 1) === '--') return argv;
  return withForAsOption(argv.with(-operands.length, '--for'));
}

/** Puts an alias's words in front. Where they name a program, long filters stay ours until its first own word. */
export function withPreset(
  command: Declaration,
  preset: readonly string[],
  words: readonly string[],
): string[] {
  let filterEnd = 0;
  while (command.passesOn === 'program' && preset.length > 0 && words[filterEnd]?.startsWith('--')) {
    const [spelling = '', attached] = words[filterEnd]?.split('=') ?? [];
    const [, filter] = findOption(FILTERS_AFTER_COMMAND.options, spelling) ?? [];
    if (!filter) break;
    filterEnd += filter.value && attached === undefined ? 2 : 1;
  }
  const rest = words.slice(filterEnd);
  // The Go ggman needed a `--` before a program's options.
  const isOldHabit =
    command.passesOn === 'program' && preset.length > 0 && rest[0] === '--' && rest[1]?.startsWith('-');
  return [...words.slice(0, filterEnd), ...preset, ...rest.slice(isOldHabit ? 1 : 0)];
}

function hintFor(name: string): string {
  if (name.includes('/')) return ' if the shell expanded a pattern, quote that, or';
  if (name === 'cd') return ' the function ggcd of "ggman shellrc" does that, or';
  const isGitCommand = /^(?:push|log|diff|commit|checkout|switch|branch|stash|grep|gc)$/.test(name);
  return isGitCommand ? ` did you mean "ggman git ${name}"?` : didYouMean(name, COMMAND_NAMES);
}

export function unknownCommand(name: string): Problem {
  return usageProblem(FRONT, `unknown command "${name}";${hintFor(name)}`, 'command');
}
