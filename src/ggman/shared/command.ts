import type { Declaration, Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { Session } from '../../cli/session.js';
import { type CommandFilters, FILTERS } from '../../tools/filter/options.js';
import { SCAN_OPTIONS } from '../../tools/scan/options.js';

export interface Command<Name extends string = string> extends Declaration<Name> {
  run(session: Session, args: Arguments<NoInfer<Name>>, filters: CommandFilters): Promise<unknown>;
}

/** Gives `run` the option names of the declaration. */
export function defineCommand<Name extends string>(command: Command<Name>): Command {
  return command;
}

/** The Go ggman first had the lower-case letters, and later the upper-case ones. */
const SHORT_FORMS: Record<string, string> = {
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

function filtersWith(letters: RegExp): Options {
  const options: Options = {
    for: { value: 'PATTERN', offer: 'repository', help: 'those that match PATTERN, or are at that path' },
    'no-fuzzy-filter': { help: 'no fuzzy matches' },
    ...FILTERS,
    ...SCAN_OPTIONS,
  };
  const shortOf = (name: string): string | undefined => SHORT_FORMS[name]?.match(letters)?.join('');
  return Object.fromEntries(
    Object.entries(options).map(([name, option]) => [name, { ...option, short: shortOf(name) }]),
  );
}

export const FILTERS_BEFORE_COMMAND = { title: 'Filters', options: filtersWith(/./g) };

/** A command takes filters by having these as its `shared` options. It needs the lower-case letters itself. */
export const FILTERS_AFTER_COMMAND = { title: 'Filters', options: filtersWith(/[A-Z]/g) };
