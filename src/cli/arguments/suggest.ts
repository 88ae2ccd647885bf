// Guesses what a mistyped word was meant to be.
//
// A user who asks for a dry run must never be pointed to an option that does the real thing, as from `-n`
// to `-N`, or from `--check` to `--checked-out`. So such requests are recognised before any other guess.

import { distance } from 'fastest-levenshtein';
import { allOptions, type Declaration, findOption, longSpellings } from './declaration.js';

export const DRY_RUN_SPELLINGS: readonly string[] = ['--simulate', '--dry-run'];
/** How other programs spell a dry run. These only get a hint. */
const OTHER_DRY_RUN_SPELLINGS = [
  '--check',
  '--just-print',
  '--no-act',
  '--no-op',
  '--noop',
  '--plan',
  '--pretend',
  '--preview',
  '--print',
  '--test',
  '--what-if',
];
const DRY_RUN_LETTERS = ['-n', '-s'];

/** A word that is cut short or has its letters in another order is nearer than one with a wrong letter. */
const SMALL_MISTAKE = 0.5;
const MIN_ABBREVIATION_LENGTH = 3;
const LETTERS_PER_MISTAKE = 3;

function sortedLetters(word: string): string {
  return [...word].sort().join('');
}

/** Returns the candidate that is nearest to the word, the first among equals, or undefined if none is near. */
export function nearestWord(word: string, candidates: readonly string[]): string | undefined {
  const letterCount = word.replace(/^-+/, '').length;

  function mistakesTo(candidate: string): number {
    if (candidate === word) return 0;
    const isAbbreviation = letterCount >= MIN_ABBREVIATION_LENGTH && candidate.startsWith(word);
    const isAnagram = sortedLetters(candidate) === sortedLetters(word);
    return isAbbreviation || isAnagram ? SMALL_MISTAKE : distance(word, candidate);
  }

  const [nearest] = candidates.toSorted((a, b) => mistakesTo(a) - mistakesTo(b));
  const allowedMistakes = Math.max(1, Math.floor(letterCount / LETTERS_PER_MISTAKE));
  return nearest !== undefined && mistakesTo(nearest) <= allowedMistakes ? nearest : undefined;
}

/** Returns " did you mean X?" for the end of a message, or an empty string if no candidate is near. */
export function didYouMean(word: string, candidates: readonly string[]): string {
  const nearest = nearestWord(word, candidates);
  return nearest === undefined ? '' : ` did you mean ${nearest}?`;
}

function dryRunHint({ options, dryRunAdvice }: Declaration): string {
  if (options.simulate) return ' did you mean --simulate?';
  return ` ${dryRunAdvice ?? 'this command has no dry run'};`;
}

function hintForLongOption(spelling: string, declaration: Declaration): string {
  if (OTHER_DRY_RUN_SPELLINGS.includes(spelling)) return dryRunHint(declaration);
  const nearest = nearestWord(spelling, [...DRY_RUN_SPELLINGS, ...longSpellings(allOptions(declaration))]);
  if (nearest === undefined) return '';
  return DRY_RUN_SPELLINGS.includes(nearest) ? dryRunHint(declaration) : ` did you mean ${nearest}?`;
}

/** After a `ggman` command, the short filters exist only in upper case, so that is the one guess for a letter. */
function hintForLetter(spelling: string, declaration: Declaration): string {
  if (DRY_RUN_LETTERS.includes(spelling)) {
    // Without a dry run there is no hint, since the letter has other uses, as in `git status -s`.
    return declaration.options.simulate ? dryRunHint(declaration) : '';
  }
  const capital = spelling.toUpperCase();
  const found = findOption(allOptions(declaration), capital);
  return found ? ` did you mean ${capital}? It stands for --${found.name};` : '';
}

export function unknownOptionMessage(spelling: string, declaration: Declaration): string {
  const isLong = spelling.startsWith('--');
  const hint = isLong ? hintForLongOption(spelling, declaration) : hintForLetter(spelling, declaration);
  const advice = declaration.unknownOptionAdvice ? ` ${declaration.unknownOptionAdvice};` : '';
  return `unknown option ${spelling};${hint || advice}`;
}
