// A command is declared once. Parsing, help, man pages and completion all come from that.

/** What completion offers for a value: a kind of name, or these very words. Default: file names. */
export type CompletionSource = 'repository' | 'tag' | 'nothing' | readonly string[];

export interface Option {
  /** Each letter is a short form. */
  short?: string;
  /** Other long names. */
  also?: readonly string[];
  /** The name of its value in help; a flag has none. */
  value?: string;
  offer?: CompletionSource;
  help: string;
}

/** By long name. */
export type Options<Name extends string = string> = Readonly<Record<Name, Option>>;

export interface Declaration<Name extends string = string> {
  /** As typed: `gg-scan`, or `ggman ls`. */
  name: string;
  /** As in `URL [CANSPEC]` or `[DIR…]`, from which their number follows. */
  operands?: string;
  /** For each operand; the last stands for all further ones. */
  offers?: readonly CompletionSource[];
  summary: string;
  details?: string;
  options: Options<Name>;
  /** Shared options, which help lists under their own title. */
  shared?: { title: string; options: Options };
  examples: readonly string[];
  /**
   * What is not ours to read. `program`: all from the first operand on. `after-dashes`: all after `--`.
   * A list: that, and unknown options, of which those in the list take the next word as their value.
   */
  passesOn?: 'program' | 'after-dashes' | readonly string[];
}

export const HELP: Options = { help: { short: 'h', help: 'show this help' } };
export const VERSION: Options = { version: { short: 'v', help: 'show the version' } };

export function allOptions({ options, shared }: Pick<Declaration, 'options' | 'shared'>): Options {
  return { ...options, ...shared?.options, ...HELP };
}

/** Every way to write an option, short ones first. */
export function spellingsOf(name: string, { short = '', also = [] }: Option): string[] {
  return [...[...short].map((letter) => `-${letter}`), ...[name, ...also].map((long) => `--${long}`)];
}

export function findOption(options: Options, spelling: string): [name: string, option: Option] | undefined {
  return Object.entries(options).find(([name, option]) => spellingsOf(name, option).includes(spelling));
}
