import { allOptions, type Declaration, findOption, type Option, spellingsOf } from './declaration.js';
import { didYouMean } from './suggest.js';

export interface SplitArguments {
  /** Our options by their long names, in the order given. */
  own: { name: string; value?: string }[];
  operands: string[];
  /** Words for another program. */
  passed: string[];
  /** The last option, where its value is missing. */
  unfinished?: { spelling: string; option: Option };
  /** What is wrong with the first option that could not be read. */
  complaint?: string;
}

/** `-abc`, `-j4` and `--name=value` as single options, each with the value that is attached to it. */
function unbundle(word: string, takesValue: (spelling: string) => boolean): [string, string?][] {
  if (word.startsWith('--')) {
    const equals = word.indexOf('=');
    return [equals < 0 ? [word] : [word.slice(0, equals), word.slice(equals + 1)]];
  }
  const options: [string, string?][] = [];
  for (let at = 1; at < word.length; at++) {
    const spelling = `-${word[at]}`;
    const rest = word.slice(at + 1);
    if (rest.startsWith('=') || (rest !== '' && takesValue(spelling)))
      return [...options, [spelling, rest.replace(/^=/, '')]];
    options.push([spelling]);
  }
  return options;
}

/** Tells our options from operands and from another program's words, and changes none of them. */
export function splitArguments(
  argv: readonly string[],
  declaration: Pick<Declaration, 'options' | 'shared' | 'passesOn'>,
): SplitArguments {
  const { passesOn } = declaration;
  const options = allOptions(declaration);
  const split: SplitArguments = { own: [], operands: [], passed: [] };
  const words = [...argv];

  function take(spelling: string, attached: string | undefined): void {
    const [name, option] = findOption(options, spelling) ?? [];
    if (!name || !option) {
      const known = Object.entries(options).flatMap((entry) =>
        spellingsOf(...entry).filter((each) => each.length > 2),
      );
      const capital = [spelling.toUpperCase()].filter((each) => findOption(options, each));
      split.complaint ??= `unknown option ${spelling};${didYouMean(spelling, spelling.length > 2 ? known : capital)}`;
    } else if (!option.value) {
      if (attached !== undefined && /^(?:0|f|false)$/i.test(attached))
        split.own = split.own.filter((each) => each.name !== name);
      else split.own.push({ name });
      if (attached !== undefined && !/^(?:[01tf]|true|false)$/i.test(attached))
        split.complaint ??= `${spelling} takes no value but true or false, and got "${attached}";`;
    } else {
      const value = attached ?? words.shift();
      if (value === undefined) split.unfinished = { spelling, option };
      else split.own.push({ name, value });
    }
  }

  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === '--') {
      (passesOn && passesOn !== 'program' ? split.passed : split.operands).push(...words.splice(0));
    } else if (!word.startsWith('-') || word === '-') {
      split.operands.push(word, ...(passesOn === 'program' ? words.splice(0) : []));
    } else {
      const singles = unbundle(word, (spelling) => findOption(options, spelling)?.[1].value !== undefined);
      if (typeof passesOn === 'object' && singles.some(([spelling]) => !findOption(options, spelling))) {
        const isValueNext = passesOn.includes(word.startsWith('--') ? word : word.replace(/^-[nqsv]*/, '-'));
        split.passed.push(word, ...words.splice(0, isValueNext ? 1 : 0));
      } else for (const [spelling, attached] of singles) take(spelling, attached);
    }
  }
  return split;
}
