// What comes before the command.

import { basename } from 'node:path';
import { type Declaration, findOption, VERSION } from '../../cli/arguments/declaration.js';
import { usageProblem } from '../../cli/arguments/parse.js';
import { splitArguments } from '../../cli/arguments/split.js';
import { didYouMean } from '../../cli/arguments/suggest.js';
import type { Problem } from '../../problem.js';
import { FILTERS_AFTER_COMMAND, FILTERS_BEFORE_COMMAND } from './command.js';
import { COMMAND_NAMES } from './names.js';

export const FRONT: Declaration = {
  name: 'ggman',
  operands: 'COMMAND [ARG…]',
  summary: 'Manage all your git clones at once',
  details:
    'They live under $GGROOT, else each ggman.root in your git config, else ~/Projects. Filters choose which ones a command works on; "for PATTERN" is ' +
    'the same as --for. All but the lower-case short filters may also follow the command.',
  options: VERSION,
  shared: FILTERS_BEFORE_COMMAND,
  passesOn: 'program',
  examples: [
    'ggman --unsaved status',
    'ggman audit',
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

/** The Go ggman needed a `--` before a program's options. The user typed the last `typed` words. */
function withoutOldDashes(command: Declaration, words: string[], typed: number): string[] {
  const [program = '', ...args] = splitArguments(words, command).operands;
  const own = args.slice(Math.max(0, args.length - typed));
  const at = own.findIndex((word) => word.startsWith('-'));
  // Git takes none as its first argument, whatever follows.
  const isAfterGit = at === 0 && own.length === args.length && basename(program) === 'git';
  const isOldHabit = own[at] === '--' && (isAfterGit || /^-./.test(own[at + 1] ?? ''));
  return isOldHabit ? words.toSpliced(at - own.length, 1) : words;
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
  const all = [...words.slice(0, filterEnd), ...preset, ...words.slice(filterEnd)];
  return command.passesOn === 'program' ? withoutOldDashes(command, all, words.length - filterEnd) : all;
}

function hintFor(name: string): string {
  if (name.includes('/')) return ' if the shell expanded a pattern, quote that, or';
  if (name === 'cd') return ' the function ggcd of "ggman shellrc" does that, or';
  const isGitCommand = /^(?:push|diff|commit|checkout|switch|branch|stash|gc)$/.test(name);
  return isGitCommand ? ` did you mean "ggman git ${name}"?` : didYouMean(name, COMMAND_NAMES);
}

export function unknownCommand(name: string): Problem {
  return usageProblem(FRONT, `unknown command "${name}";${hintFor(name)}`, 'command');
}
