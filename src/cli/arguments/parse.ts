import { cac } from 'cac';
import { Problem, type ProblemKind } from '../../problem.js';
import type { Declaration } from './declaration.js';
import { type SplitArguments, splitArguments } from './split.js';

/** In front of each value, it keeps cac from making 7 of `007`. */
const AS_TEXT = ':';

/** A command's arguments. A getter throws for a value that is not of its kind. */
export class Arguments<Name extends string = string> {
  readonly operands: readonly string[];
  readonly passed: readonly string[];
  readonly #declaration: Declaration<Name>;
  readonly #values: Record<string, unknown>;

  constructor(declaration: Declaration<Name>, { own, operands, passed }: SplitArguments) {
    this.operands = operands;
    this.passed = passed;
    this.#declaration = declaration;
    const words = own.map(({ name, value }) =>
      value === undefined ? `--${name}` : `--${name}=${AS_TEXT}${value}`,
    );
    this.#values = cac().parse(['', '', ...words], { run: false }).options;
  }

  has(name: Name | 'help'): boolean {
    return this.#valueOf(name) !== undefined;
  }

  list(name: Name): string[] {
    return [this.#valueOf(name) ?? []].flat().map((value) => String(value).slice(AS_TEXT.length));
  }

  text(name: Name): string | undefined {
    return this.list(name).at(-1);
  }

  count(name: Name): number | undefined {
    return this.#number(name, /^\d+$/, 'a whole number');
  }

  seconds(name: Name): number | undefined {
    return this.#number(name, /^(?:\d+\.?\d*|\.\d+)$/, 'a number of seconds');
  }

  /** Throws where more than one of these is given. */
  atMostOne(...names: Name[]): void {
    const [first, second] = names.filter((name) => this.has(name));
    if (second) throw this.problem(`--${first} and --${second} do not go together;`);
  }

  /** `message` ends so that a pointer to the help can follow. */
  problem(message: string): Problem {
    return usageProblem(this.#declaration, message, 'arguments');
  }

  /** Throws where the number of operands does not fit the declaration. */
  checkOperands(): void {
    const wanted = this.#declaration.operands?.replace(/ \[-- .*/, '').split(' ') ?? [];
    const missing = wanted.filter((word) => !word.startsWith('['))[this.operands.length];
    if (missing) throw this.problem(`${missing} is missing;`);
    const excess = wanted.at(-1)?.includes('…') ? undefined : this.operands[wanted.length];
    const advice = this.#declaration.shared?.options.for
      ? ' to choose repositories, put --for before it, or'
      : '';
    if (excess !== undefined) throw this.problem(`unexpected argument "${excess}";${advice}`);
  }

  #valueOf(name: string): unknown {
    // cac files `--no-repo` under `repo`, and `--exit-code` under `exitCode`.
    return this.#values[
      name.replace(/^no-/, '').replace(/-(.)/g, (_all, letter: string) => letter.toUpperCase())
    ];
  }

  #number(name: Name, form: RegExp, kind: string): number | undefined {
    const text = this.text(name);
    if (text !== undefined && !form.test(text))
      throw this.problem(`--${name} takes ${kind}, but got "${text}";`);
    return text === undefined ? undefined : Number(text);
  }
}

export function usageProblem({ name }: { name: string }, message: string, kind: ProblemKind): Problem {
  return new Problem(kind, `${message} ${message.endsWith('?') ? 'See' : 'see'} "${name} --help"`);
}

export function parseArguments<Name extends string>(
  argv: readonly string[],
  declaration: Declaration<Name>,
  kind: ProblemKind = 'arguments',
): Arguments<Name> {
  const split = splitArguments(argv, declaration);
  const { complaint, unfinished } = split;
  const message =
    complaint ?? (unfinished && `${unfinished.spelling} needs a value, ${unfinished.option.value};`);
  if (message) throw usageProblem(declaration, message, kind);
  return new Arguments(declaration, split);
}
