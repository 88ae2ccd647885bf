import { type Arguments, parseArguments, usageProblem } from '../cli/arguments/parse.js';
import { splitArguments } from '../cli/arguments/split.js';
import { printHelp, printVersion } from '../cli/command.js';
import { noteMissingRoot } from '../cli/roots-notice.js';
import { Session } from '../cli/session.js';
import { type CommandFilters, filterOptions } from '../tools/filter/options.js';
import { foldersNamedBy } from '../tools/filter/stage.js';
import { findCommand } from './commands/all.js';
import { type Command, FILTERS_AFTER_COMMAND, FILTERS_BEFORE_COMMAND } from './shared/command.js';
import { FRONT, unknownCommand, withForAsOption, withPreset } from './shared/front.js';

function filtersOf(session: Session, command: Command, front: Arguments, args: Arguments): CommandFilters {
  if (!command.shared) {
    const filter = Object.keys(FILTERS_BEFORE_COMMAND.options).find((name) => front.has(name));
    if (filter) throw args.problem(`${command.name} takes no filter, but got --${filter};`);
    return {};
  }
  const given = [front, args];
  const patterns = given.flatMap((each) => each.list('for'));
  const filters = {
    ...filterOptions(session, given, patterns),
    exact: given.some((each) => each.has('no-fuzzy-filter')),
  };
  noteMissingRoot(session, { looksElsewhere: foldersNamedBy(session.context, filters).length > 0 });
  return filters;
}

/** A command that hands unknown options to git must not hand it a filter. */
function assertNoFilterPassed(command: Command, words: readonly string[]): void {
  if (typeof command.passesOn !== 'object') return;
  const { own } = splitArguments(words, { ...command, shared: FILTERS_AFTER_COMMAND });
  const filter = own.find(({ name }) => name !== 'help' && !(name in command.options));
  if (filter)
    throw usageProblem(command, `${command.name} takes no filter, but got --${filter.name};`, 'arguments');
}

async function main(session: Session): Promise<void> {
  const argv = process.argv.slice(2);
  if (argv[0] === '__complete') return (await import('./completion.js')).answer(session, argv.slice(1));
  if (argv[0] === '__best') return (await import('./shared/select-best.js')).printBestMatch(session, argv[1]);

  const front = parseArguments(withForAsOption(argv), FRONT, 'global-option');
  const [name, ...words] = front.has('help') ? ['help', ...front.operands.slice(0, 1)] : front.operands;
  if (front.has('version')) return printVersion(session);
  if (name === undefined)
    throw usageProblem(FRONT, 'a command is missing, such as ls or status;', 'global-option');
  const { command, preset = [] } = (await findCommand(name)) ?? {};
  if (!command) throw unknownCommand(name);

  const args = parseArguments(withPreset(command, preset, words), command);
  if (args.has('help')) return printHelp(session, command);
  assertNoFilterPassed(command, words);
  args.checkOperands();
  await command.run(session, args, front.has('help') ? {} : filtersOf(session, command, front, args));
}

export function runGgman(): Promise<void> {
  return new Session('ggman').run(main);
}
