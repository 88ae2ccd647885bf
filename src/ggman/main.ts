// This folder is the `ggman` command, and this file is where it starts.
//
// A command line has the form `ggman [FILTERS] COMMAND [ARGS]`, and is parsed in two steps. The first reads
// the filters up to the command's name. That name is looked up in `commands/all.ts`, and the second step
// reads the rest by the command's own declaration, which may allow more filters. The command then gets the
// filters of both steps, and usually chains `common/select.ts` with the same stage that a `gg-*` tool runs.
// `completion.ts` and `shell/` serve the user's shell.

import { type Arguments, parseArguments, parseLeniently, usageProblem } from '../cli/arguments/parse.js';
import { printHelp, printVersion } from '../cli/command.js';
import { typedArguments } from '../cli/own-process.js';
import { noteMissingRoot } from '../cli/roots-notice.js';
import { EXIT_CODES, Session } from '../cli/session.js';
import { type CommandFilters, filterOptions } from '../tools/filter/options.js';
import { foldersNamedBy } from '../tools/filter/stage.js';
import { CATALOG } from './commands/all.js';
import { type Command, FILTERS_AFTER_COMMAND, FILTERS_BEFORE_COMMAND } from './common/command.js';
import { GETTING_STARTED, TOP_LEVEL } from './common/top-level.js';
import { unknownCommand } from './common/unknown-command.js';
import { commandArguments, replaceForKeyword } from './rewrite-arguments.js';

function assertNoFilter(command: Command, args: Arguments): void {
  const filter = Object.keys(FILTERS_BEFORE_COMMAND.options).find((name) => args.has(name));
  if (filter === undefined) return;
  throw usageProblem(command, `${command.name} takes no filter, but got --${filter};`, 'arguments');
}

/** `ggman clone` hands unknown options to git. A filter among them is a mistake, which git could misread. */
function assertNoFilterIsPassedOn(command: Command, words: readonly string[]): void {
  if (!Array.isArray(command.passesOn)) return;
  assertNoFilter(command, parseLeniently(words, { ...command, shared: FILTERS_AFTER_COMMAND }));
}

/** Combines the filters from before and after the command's name. */
function readFilters(session: Session, before: Arguments, after: Arguments): CommandFilters {
  const patterns = [...before.list('for'), ...after.list('for')];
  const exact = before.has('no-fuzzy-filter') || after.has('no-fuzzy-filter');
  return { ...filterOptions(session, [before, after], patterns), exact };
}

/** Writes the given filters out again, in their long form. */
function filterWordsOf(args: Arguments): string[] {
  return Object.entries(FILTERS_BEFORE_COMMAND.options).flatMap(([name, option]) => {
    if (option.value) return args.list(name).flatMap((value) => [`--${name}`, value]);
    return args.has(name) ? [`--${name}`] : [];
  });
}

async function runCommand(session: Session, argv: readonly string[], topLevel: Arguments): Promise<unknown> {
  const [name, ...words] = topLevel.operands;
  if (name === undefined) {
    throw usageProblem(TOP_LEVEL, 'a command is missing, such as ls or status;', 'global-option');
  }
  const found = await CATALOG.find(name);
  if (!found) {
    const before = argv.slice(0, -topLevel.operands.length);
    throw unknownCommand(name, CATALOG.names, { before, after: words });
  }

  const { command } = found;
  const args = parseArguments(commandArguments(found, words), command);
  if (args.has('help')) return printHelp(session, command);
  assertNoFilterIsPassedOn(command, words);
  args.checkOperands();

  const takesFilters = command.shared !== undefined;
  if (!takesFilters) {
    assertNoFilter(command, topLevel);
    return command.run(session, args, {}, CATALOG);
  }
  const filters = readFilters(session, topLevel, args);
  session.filterWords = [...filterWordsOf(topLevel), ...filterWordsOf(args)];
  noteMissingRoot(session, { looksElsewhere: foldersNamedBy(session.context, filters).length > 0 });
  return command.run(session, args, filters, CATALOG);
}

/** `ggman --help [COMMAND …]` is `ggman help [COMMAND]`, whatever else is on the line. */
async function runHelp(session: Session, name: string | undefined): Promise<unknown> {
  const { command } = await import('./commands/help.js');
  return command.run(session, parseArguments(name === undefined ? [] : ['--', name], command), {}, CATALOG);
}

async function main(session: Session): Promise<unknown> {
  const argv = typedArguments();
  if (argv.length === 0) {
    // A script that has lost its command by mistake must still see a failure.
    session.exitCode = EXIT_CODES['global-option'];
    return session.err.write(GETTING_STARTED);
  }

  // These two commands are for the scripts in `shell/`, and the help does not show them.
  if (argv[0] === '__complete') {
    const { printCompletions } = await import('./completion.js');
    return printCompletions(session, argv.slice(1));
  }
  if (argv[0] === '__best') {
    const { printBestMatch } = await import('./common/select-best.js');
    return printBestMatch(session, argv[1]);
  }

  const topLevel = parseArguments(replaceForKeyword(argv), TOP_LEVEL, 'global-option');
  if (topLevel.has('version')) return printVersion(session);
  if (topLevel.has('help')) return runHelp(session, topLevel.operands[0]);
  return runCommand(session, argv, topLevel);
}

export function runGgman(): Promise<void> {
  return new Session('ggman').run(main);
}
