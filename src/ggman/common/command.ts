// This folder has what several `ggman` commands share. This file defines a command, and the filters that
// choose its repositories. `select.ts` turns those filters into a stream of records.

import type { Declaration, OptionGroup, Options } from '../../cli/arguments/declaration.js';
import type { HelpSection } from '../../cli/arguments/help.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { Session } from '../../cli/session.js';
import { type CommandFilters, FILTERS } from '../../tools/filter/options.js';
import { SCAN_OPTIONS } from '../../tools/scan/options.js';

export interface Command<Name extends string = string> extends Declaration<Name> {
  run(
    session: Session,
    args: Arguments<NoInfer<Name>>,
    filters: CommandFilters,
    catalog: Catalog,
  ): Promise<unknown>;
}

export interface FoundCommand {
  command: Command;
  /** For an alias, the arguments that it puts after the command's name. */
  aliasArguments: readonly string[];
}

/** The list of all commands. It imports each of them, so a command such as `help` gets it as a parameter. */
export interface Catalog {
  /** The names of the commands and aliases. */
  names: readonly string[];
  find(name: string): Promise<FoundCommand | undefined>;
  /** The commands with their summaries, grouped by task, and then the aliases. */
  helpSections(): Promise<HelpSection[]>;
}

/** Does nothing at run time. It lets TypeScript check the option names in `run` against the declaration. */
export function defineCommand<Name extends string>(command: Command<Name>): Command {
  return command;
}

const LONG_FILTERS: Options = {
  for: { value: 'PATTERN', offer: 'repository', help: 'those that match PATTERN, or are at that path' },
  'no-fuzzy-filter': { help: 'turn off fuzzy matching of patterns' },
  ...FILTERS,
  ...SCAN_OPTIONS,
};

/** The short filters of the Go ggman. Its first versions had the lower-case letters, and later ones the capitals. */
const FILTER_LETTERS: Readonly<Record<string, string>> = {
  for: 'fF',
  'from-file': 'iI',
  'no-fuzzy-filter': 'nN',
  here: 'H',
  path: 'P',
  dirty: 'dD',
  clean: 'cC',
  synced: 'sS',
  unsynced: 'uU',
  tarnished: 'tT',
  pristine: 'pR',
};

/** The filters, each with those of its short forms that match `allowedLetters`. */
function filtersWith(allowedLetters: RegExp): OptionGroup {
  const entries = Object.entries(LONG_FILTERS).map(([name, option]) => {
    const short = FILTER_LETTERS[name]?.match(allowedLetters)?.join('');
    return [name, { ...option, short }];
  });
  return { title: 'Filters', options: Object.fromEntries(entries) };
}

export const FILTERS_BEFORE_COMMAND: OptionGroup = filtersWith(/[a-zA-Z]/g);

/** A command takes filters by having these as its `shared` options. The lower-case letters are left to it. */
export const FILTERS_AFTER_COMMAND: OptionGroup = filtersWith(/[A-Z]/g);
