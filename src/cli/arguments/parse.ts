// This folder turns a command's declaration (`declaration.ts`) into its parser and its help (`help.ts`).
//
// A command line is read in two steps. `normalize.ts` rewrites the words that cac would misread, and finds
// unknown options, for which `suggest.ts` has a hint. Then cac separates the operands, the options and the
// words for another program, collects the values, and checks the number of operands. `Arguments` gives the
// command those results by name and type.

import { type CAC, cac } from 'cac';
import { Problem, type ProblemKind } from '../../problem.js';
import { allOptions, type Declaration } from './declaration.js';
import { cacName, normalizeArguments, TEXT_MARK } from './normalize.js';

const WHOLE_NUMBER = /^\d+$/;
const DECIMAL_NUMBER = /^(?:\d+\.?\d*|\.\d+)$/;

function withoutMark(word: string): string {
  return word.slice(TEXT_MARK.length);
}

/** Translates our `URL [DIR…]` into cac's `<URL> [...DIR]`. Words after `--` are no operands. */
function inCacSyntax(operands: string): string {
  const [beforeDashes = ''] = operands.split(' [-- ');
  const words = beforeDashes.split(' ').filter((word) => word !== '');
  const bracketed = words.map((word) => (word.startsWith('[') ? word : `<${word}>`));
  // \u2026 is the ellipsis. A bundle loads faster if it is all ASCII.
  return bracketed.join(' ').replace(/(\w+)\u2026/g, '...$1');
}

/** A command's parsed arguments. A getter throws a `Problem` for a value of the wrong type. */
export class Arguments<Name extends string = string> {
  readonly operands: readonly string[];
  /** The words for another program; see `passesOn` in `Declaration`. */
  readonly passed: readonly string[];
  readonly #declaration: Declaration<Name>;
  readonly #cac: CAC = cac();

  /** `words` come from `normalizeArguments`. */
  constructor(declaration: Declaration<Name>, words: readonly string[]) {
    this.#declaration = declaration;
    for (const [name, { value, help }] of Object.entries(allOptions(declaration))) {
      // cac has to know the flags, to give them the values true and false.
      if (value === undefined) this.#cac.option(`--${cacName(name)}`, help);
    }
    const { args, options } = this.#cac.parse(['node', declaration.name, ...words], { run: false });
    this.operands = args.map(withoutMark);
    this.passed = options['--'];
  }

  /** True if the option was given. For a flag the last mention counts, so `--dirty=false` turns it off. */
  has(name: Name | 'help'): boolean {
    return Boolean(this.#valuesOf(name).at(-1));
  }

  /** All values of an option that may be repeated. */
  list(name: Name): string[] {
    return this.#valuesOf(name).map((value) => withoutMark(String(value)));
  }

  /** The option's last value. */
  text(name: Name): string | undefined {
    return this.list(name).at(-1);
  }

  count(name: Name): number | undefined {
    return this.#number(name, WHOLE_NUMBER, 'a whole number');
  }

  seconds(name: Name): number | undefined {
    return this.#number(name, DECIMAL_NUMBER, 'a number of seconds');
  }

  /** Throws if more than one of these options was given. */
  atMostOne(...names: Name[]): void {
    const [first, second] = names.filter((name) => this.has(name));
    if (second) throw this.problem(`--${first} and --${second} do not go together;`);
  }

  /** Makes the error for bad arguments. End `message` with `;` or `?`, since a pointer to the help follows. */
  problem(message: string): Problem {
    return usageProblem(this.#declaration, message, 'arguments');
  }

  /** Throws if there are too few or too many operands. cac's own messages do not say which operand is meant. */
  checkOperands(): void {
    const command = this.#cac.command(inCacSyntax(this.#declaration.operands ?? ''));
    try {
      command.checkRequiredArgs();
    } catch {
      throw this.problem(`${command.args[this.operands.length]?.value} is missing;`);
    }
    try {
      command.checkUnusedArgs();
    } catch {
      const takesFilters = this.#declaration.shared?.options.for !== undefined;
      const advice = takesFilters ? ' to choose repositories, put --for before it, or' : '';
      throw this.problem(`unexpected argument "${this.operands[command.args.length]}";${advice}`);
    }
  }

  /** cac gives one value as it is, and several as an array. */
  #valuesOf(name: string): (string | boolean)[] {
    return [this.#cac.options[cacName(name)] ?? []].flat();
  }

  #number(name: Name, form: RegExp, description: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (!form.test(text)) throw this.problem(`--${name} takes ${description}, but got "${text}";`);
    return Number(text);
  }
}

/** An error that ends by pointing to the command's help. */
export function usageProblem({ name }: { name: string }, message: string, kind: ProblemKind): Problem {
  const see = message.endsWith('?') ? 'See' : 'see';
  return new Problem(kind, `${message} ${see} "${name} --help"`);
}

/** Parses a command line. For a bad option it throws a `Problem` of the given kind, which sets the exit code. */
export function parseArguments<Name extends string>(
  argv: readonly string[],
  declaration: Declaration<Name>,
  kind: ProblemKind = 'arguments',
): Arguments<Name> {
  const { words, complaint, optionWithoutValue } = normalizeArguments(argv, declaration);
  if (complaint) throw usageProblem(declaration, complaint, kind);
  if (optionWithoutValue) {
    const { spelling, option } = optionWithoutValue;
    throw usageProblem(declaration, `${spelling} needs a value, ${option.value};`, kind);
  }
  return new Arguments(declaration, words);
}

/** Parses a command line that may be wrong or unfinished, and passes over its bad options. */
export function parseLeniently(argv: readonly string[], declaration: Declaration): Arguments {
  return new Arguments(declaration, normalizeArguments(argv, declaration).words);
}
