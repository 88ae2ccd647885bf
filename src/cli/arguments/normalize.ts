// Rewrites a command line into the one form that cac reads correctly:
//
//   -Dj4 --for 007 x -- --depth 1    becomes    --dirty=true --jobs=:4 --for=:007 :x -- --depth 1
//
// Given the words as they are, cac would make the number 7 of `007`, take `-j4` for two flags, refuse a
// value that starts with a dash, and read the options of a program that we are to run as ours.
// docs/architecture.md has the whole list.

import { allOptions, type Declaration, findOption, type Option, type Options } from './declaration.js';
import { DRY_RUN_SPELLINGS, unknownOptionMessage } from './suggest.js';

export interface NormalizedArguments {
  words: string[];
  /** The last option, if the command line ends before its value. */
  optionWithoutValue?: { spelling: string; option: Option };
  /** What is wrong with the first option that could not be read. That option is left out of `words`. */
  complaint?: string;
}

/** One option as it was typed, with the value that is part of the same word. */
interface TypedOption {
  spelling: string;
  attachedValue?: string;
}

/** Stands before each value and operand, so that cac takes it neither for a number nor for an option. */
export const TEXT_MARK = ':';

/** The values that the Go ggman takes for a flag, as in `--dirty=false`. */
const TRUE = /^(?:1|t|true)$/i;
const FALSE = /^(?:0|f|false)$/i;
/** Flags of `git clone` that may stand before an option with a value in one word, as in `-qb main`. */
const LEADING_GIT_FLAGS = /^-[nqsv]*/;

/** The name by which cac knows an option. It has no dashes, because cac would read `--no-repo` as `repo: false`. */
export function cacName(name: string): string {
  return name.replace(/-(.)/g, (_match, letter: string) => letter.toUpperCase());
}

function readLongOption(word: string): TypedOption {
  const equals = word.indexOf('=');
  if (equals < 0) return { spelling: word };
  return { spelling: word.slice(0, equals), attachedValue: word.slice(equals + 1) };
}

/** Splits `-abc` into its letters. The first option that takes a value gets the rest, as in `-j4` or `-j=4`. */
function readShortOptions(word: string, options: Options): TypedOption[] {
  const typed: TypedOption[] = [];
  for (let at = 1; at < word.length; at++) {
    const spelling = `-${word[at]}`;
    const rest = word.slice(at + 1);
    const takesValue = findOption(options, spelling)?.option.value !== undefined;
    if (rest.startsWith('=') || (takesValue && rest !== '')) {
      return [...typed, { spelling, attachedValue: rest.replace(/^=/, '') }];
    }
    typed.push({ spelling });
  }
  return typed;
}

export function normalizeArguments(argv: readonly string[], declaration: Declaration): NormalizedArguments {
  const { passesOn } = declaration;
  const options = allOptions(declaration);
  const remaining = [...argv];
  const result: NormalizedArguments = { words: [] };
  const passed: string[] = [];

  function addOperands(operands: readonly string[]): void {
    for (const operand of operands) result.words.push(TEXT_MARK + operand);
  }

  function addFlag(name: string, { spelling, attachedValue = 'true' }: TypedOption): void {
    if (TRUE.test(attachedValue) || FALSE.test(attachedValue)) {
      result.words.push(`--${cacName(name)}=${TRUE.test(attachedValue)}`);
    } else {
      result.complaint ??= `${spelling} takes no value but true or false, and got "${attachedValue}";`;
    }
  }

  function addOption(typed: TypedOption): void {
    const found = findOption(options, typed.spelling);
    if (!found) {
      result.complaint ??= unknownOptionMessage(typed.spelling, declaration);
    } else if (found.option.value === undefined) {
      addFlag(found.name, typed);
    } else {
      const value = typed.attachedValue ?? remaining.shift();
      if (value === undefined) result.optionWithoutValue = { spelling: typed.spelling, option: found.option };
      else result.words.push(`--${cacName(found.name)}=${TEXT_MARK}${value}`);
    }
  }

  /** A request for a dry run is never passed on, because the other program might take it for something else. */
  function isForOtherProgram({ spelling }: TypedOption): boolean {
    return !findOption(options, spelling) && !DRY_RUN_SPELLINGS.includes(spelling);
  }

  function addOptionWord(word: string): void {
    const isLong = word.startsWith('--');
    const typedOptions = isLong ? [readLongOption(word)] : readShortOptions(word, options);
    if (typeof passesOn === 'object' && typedOptions.some(isForOtherProgram)) {
      passed.push(word);
      const lastOption = isLong ? word : word.replace(LEADING_GIT_FLAGS, '-');
      if (passesOn.includes(lastOption)) passed.push(...remaining.splice(0, 1));
    } else {
      for (const typed of typedOptions) addOption(typed);
    }
  }

  while (remaining.length > 0) {
    const word = remaining.shift() as string;
    if (word === '--') {
      const rest = remaining.splice(0);
      if (passesOn === undefined || passesOn === 'program') addOperands(rest);
      else passed.push(...rest);
    } else if (word.startsWith('-') && word !== '-') {
      addOptionWord(word);
    } else {
      addOperands([word]);
      if (passesOn === 'program') addOperands(remaining.splice(0));
    }
  }
  result.words.push('--', ...passed);
  return result;
}
