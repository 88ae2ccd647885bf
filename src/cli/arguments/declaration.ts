// The types in which a command declares its operands and options. Parsing, help, man pages and completion
// all come from that one declaration.

/** What tab completion offers for a value: a kind of name, or a list of words. The default is file names. */
export type CompletionSource = 'repository' | 'tag' | 'command' | 'nothing' | readonly string[];

export interface Option {
  /** Each letter is a short form, so `fF` stands for `-f` and `-F`. */
  short?: string;
  /** Other long names for the option. */
  also?: readonly string[];
  /** The name of its value in the help, such as `DIR`. A flag has none. */
  value?: string;
  offer?: CompletionSource;
  help: string;
}

/** Options by their long names. */
export type Options<Name extends string = string> = Readonly<Record<Name, Option>>;

/** Options that several commands share. The help lists them under their own title. */
export interface OptionGroup {
  title: string;
  options: Options;
}

export interface NamedOption {
  name: string;
  option: Option;
}

export interface Declaration<Name extends string = string> {
  /** The command as it is typed, such as `gg-scan` or `ggman ls`. */
  name: string;
  /** The operands as the help shows them, such as `URL [CANSPEC]` or `[DIR…]`. Their number is checked by this. */
  operands?: string;
  /** What completion offers for each operand. The last entry stands for all further operands. */
  offers?: readonly CompletionSource[];
  summary: string;
  details?: string;
  /** An option named `simulate` also gets the spellings `--dry-run` and, if that is free, `-n`. */
  options: Options<Name>;
  shared?: OptionGroup;
  examples: readonly string[];
  /**
   * Which words belong to another program, and so are not read as our options:
   *
   * - `program`: the first operand and all after it. They become the `operands`.
   * - `after-dashes`: all after `--`. They become `passed`.
   * - A list: all after `--`, and every option that we do not know. They become `passed`. The list names
   *   the other program's options that take the next word as their value.
   */
  passesOn?: 'program' | 'after-dashes' | readonly string[];
  /** For a command without `simulate`: what to tell a user who asks it for a dry run. */
  dryRunAdvice?: string;
  /** What to say about an unknown option that resembles none of the command's own. */
  unknownOptionAdvice?: string;
}

type OptionSource = Pick<Declaration, 'options' | 'shared'>;

export const HELP: Options = { help: { short: 'h', help: 'show this help' } };
export const VERSION: Options = { version: { short: 'v', help: 'show the version' } };

/** The command's own options. This is the one place that gives `--simulate` its other spellings. */
export function ownOptions({ options, shared }: OptionSource): Options {
  const { simulate } = options;
  if (!simulate) return options;
  const { short = '', also = [] } = simulate;
  const isLetterFree = !findOption({ ...options, ...shared?.options }, '-n');
  return {
    ...options,
    simulate: { ...simulate, short: isLetterFree ? `${short}n` : short, also: [...also, 'dry-run'] },
  };
}

export function allOptions(declaration: OptionSource): Options {
  return { ...ownOptions(declaration), ...declaration.shared?.options, ...HELP };
}

/** Every way to write an option, the short ones first. */
export function spellingsOf(name: string, { short = '', also = [] }: Option): string[] {
  const shortForms = [...short].map((letter) => `-${letter}`);
  const longForms = [name, ...also].map((long) => `--${long}`);
  return [...shortForms, ...longForms];
}

export function longSpellings(options: Options): string[] {
  const spellings = Object.entries(options).flatMap(([name, option]) => spellingsOf(name, option));
  return spellings.filter((spelling) => spelling.startsWith('--'));
}

export function findOption(options: Options, spelling: string): NamedOption | undefined {
  for (const [name, option] of Object.entries(options)) {
    if (spellingsOf(name, option).includes(spelling)) return { name, option };
  }
  return undefined;
}
