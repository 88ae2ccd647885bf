// Rewrites what the Go ggman allowed on a command line into plain options and operands: the keyword `for`,
// the aliases, and a `--` before the options of a program to run.

import { basename } from 'node:path';
import { type Declaration, findOption } from '../cli/arguments/declaration.js';
import { parseLeniently } from '../cli/arguments/parse.js';
import { FILTERS_AFTER_COMMAND, type FoundCommand } from './common/command.js';
import { TOP_LEVEL } from './common/top-level.js';

/** Turns each keyword `for` before the command into `--for`. As a value, or after `--`, the word stays. */
export function replaceForKeyword(argv: readonly string[]): readonly string[] {
  if (!argv.includes('for')) return argv;
  const { operands } = parseLeniently(argv, TOP_LEVEL);
  const firstOperandIndex = argv.length - operands.length;
  if (operands[0] !== 'for' || argv[firstOperandIndex - 1] === '--') return argv;
  return replaceForKeyword(argv.with(firstOperandIndex, '--for'));
}

/** Counts the words at the start that are long filters or their values. */
function countLeadingFilters(words: readonly string[]): number {
  let count = 0;
  while (words[count]?.startsWith('--')) {
    const [spelling = '', attachedValue] = words[count]?.split('=') ?? [];
    const filter = findOption(FILTERS_AFTER_COMMAND.options, spelling);
    if (!filter) break;
    const isValueNext = filter.option.value !== undefined && attachedValue === undefined;
    count += isValueNext ? 2 : 1;
  }
  return count;
}

/**
 * The Go ggman needed a `--` before the first option of the program, as in `ggman exec ls -- -l`, and did
 * not pass it on. This drops such a `--`. Any other stays, as in `ggman git checkout -- file`.
 * Only the last `typedCount` words are the user's. The others come from an alias.
 */
function dropOldSeparator(
  command: Declaration,
  words: readonly string[],
  typedCount: number,
): readonly string[] {
  const [program = '', ...programArguments] = parseLeniently(words, command).operands;
  const typed = programArguments.slice(Math.max(0, programArguments.length - typedCount));
  const index = typed.findIndex((word) => word.startsWith('-'));
  if (typed[index] !== '--') return words;

  const isBeforeOption = /^-./.test(typed[index + 1] ?? '');
  // Git refuses `--` as its first argument, so there it can only be the old separator.
  const isFirstArgument = index === 0 && typed.length === programArguments.length;
  const isOldSeparator = isBeforeOption || (isFirstArgument && basename(program) === 'git');
  return isOldSeparator ? words.toSpliced(words.length - typed.length + index, 1) : words;
}

/** Returns the words for the command to parse, from those that the user typed after its name or alias. */
export function commandArguments(found: FoundCommand, typed: readonly string[]): readonly string[] {
  const { command, aliasArguments } = found;
  if (command.passesOn !== 'program') return [...aliasArguments, ...typed];

  // In `ggman git --for x pull`, the alias names the program. The filter must stay before that name.
  const filterCount = aliasArguments.length > 0 ? countLeadingFilters(typed) : 0;
  const rest = typed.slice(filterCount);
  return dropOldSeparator(command, [...typed.slice(0, filterCount), ...aliasArguments, ...rest], rest.length);
}
