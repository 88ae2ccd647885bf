// Tab completion for ggman, the gg-* tools and the shell functions.
//
// The scripts in `shell/` run `ggman __complete PROGRAM WORD… CURRENT` with the words up to the cursor.
// This file finds in the program's declaration what may stand there, and prints the words that start with
// CURRENT, one a line. Exit code 1 tells the shell to complete file names instead.

import { basename } from 'node:path';
import {
  allOptions,
  type CompletionSource,
  type Declaration,
  findOption,
  longSpellings,
} from '../cli/arguments/declaration.js';
import { normalizeArguments } from '../cli/arguments/normalize.js';
import { Arguments, parseLeniently } from '../cli/arguments/parse.js';
import type { Session } from '../cli/session.js';
import type { Context } from '../context/context.js';
import { drain } from '../iter/pipe.js';
import { scan } from '../placement/scan.js';
import type { FoundRecord } from '../record/record.js';
import { relativePathsOf, worktreeNamesOf } from '../record/record-names.js';
import { TOOLS } from '../tools/all.js';
import { CATALOG } from './commands/all.js';
import { TOP_LEVEL } from './common/top-level.js';
import { replaceForKeyword } from './rewrite-arguments.js';
import { SHELL_FUNCTIONS } from './shell/completion-scripts.js';

/** The shell functions, such as ggcd, also find worktrees. */
type Offer = CompletionSource | 'repository-or-worktree' | 'files';

/** The start of a word such as `--for=hel`. */
const OPTION_WITH_EQUALS = /^--[^=]+=/;
const START_OF_PATH = /^(?:\.{1,2}\/|[/~])/;

/** What a command takes at the cursor, given its arguments before the current word. */
function offerOfCommand(declaration: Declaration, before: readonly string[], current: string): Offer {
  const { words, optionWithoutValue } = normalizeArguments(before, declaration);
  if (optionWithoutValue) return optionWithoutValue.option.offer ?? 'files';

  const { operands } = new Arguments(declaration, words);
  const isOtherProgramsArgument = declaration.passesOn === 'program' && operands.length > 0;
  if (isOtherProgramsArgument) return 'files';

  const options = allOptions(declaration);
  if (OPTION_WITH_EQUALS.test(current)) {
    const spelling = current.slice(0, current.indexOf('='));
    return findOption(options, spelling)?.option.offer ?? 'files';
  }
  if (current.startsWith('-')) return longSpellings(options);

  if (declaration === TOP_LEVEL) return [...CATALOG.names, 'for'];
  if (!declaration.operands) return 'nothing';
  const { offers = [] } = declaration;
  return offers[operands.length] ?? offers.at(-1) ?? 'files';
}

async function offerOfGgman(before: readonly string[], current: string): Promise<Offer> {
  const argv = replaceForKeyword(before);
  const [name, ...words] = parseLeniently(argv, TOP_LEVEL).operands;
  if (name === undefined) return offerOfCommand(TOP_LEVEL, argv, current);
  const found = await CATALOG.find(name);
  return found ? offerOfCommand(found.command, [...found.aliasArguments, ...words], current) : 'files';
}

async function offerOfProgram(program: string, before: readonly string[], current: string): Promise<Offer> {
  if (program === 'ggman') return offerOfGgman(before, current);
  if (SHELL_FUNCTIONS.includes(program)) return before.length === 0 ? 'repository-or-worktree' : 'files';
  const loadTool = Object.hasOwn(TOOLS, program) ? TOOLS[program] : undefined;
  if (!loadTool) return 'files';
  const { tool } = await loadTool();
  return offerOfCommand(tool, before, current);
}

/**
 * The patterns that name a repository: `name`, `owner/name`, `host/owner/name`, and its path under the root.
 * Before anything is typed, only the name is offered, which keeps the list short.
 */
function namesOf(record: FoundRecord, typed: string): string[] {
  const parts = (record.id ?? record.rel ?? '').split('/');
  if (typed === '') return parts.slice(-1);
  const endings = parts.map((_, index) => parts.slice(index).join('/'));
  return [...endings, ...relativePathsOf(record)];
}

async function scanForWords(
  records: AsyncIterable<FoundRecord>,
  wordsOf: (record: FoundRecord) => readonly string[],
): Promise<string[]> {
  const words = new Set<string>();
  await drain(records, (record) => {
    for (const word of wordsOf(record)) words.add(word);
  });
  return [...words].sort();
}

async function wordsOf(
  context: Context,
  offer: Exclude<Offer, 'files'>,
  typed: string,
): Promise<readonly string[]> {
  switch (offer) {
    case 'nothing':
      return [];
    case 'command':
      return CATALOG.names;
    case 'tag':
      return scanForWords(scan(context), (record) => record.tags ?? []);
    case 'repository':
      return scanForWords(scan(context), (record) => namesOf(record, typed));
    case 'repository-or-worktree':
      return scanForWords(scan(context, { worktrees: true }), (record) => [
        ...namesOf(record, typed),
        ...worktreeNamesOf(record).map((parts) => parts.join('/')),
      ]);
    default:
      return offer;
  }
}

export async function printCompletions(session: Session, commandLine: readonly string[]): Promise<void> {
  const [program = '', ...before] = commandLine;
  const current = before.pop() ?? '';
  const offer = await offerOfProgram(basename(program), before, current);
  const optionPrefix = OPTION_WITH_EQUALS.exec(current)?.[0] ?? '';
  const typed = current.slice(optionPrefix.length);

  // Where a repository is wanted, its path will do too.
  const wantsRepository = offer === 'repository' || offer === 'repository-or-worktree';
  if (offer === 'files' || (wantsRepository && START_OF_PATH.test(typed))) {
    session.exitCode = 1;
    return;
  }
  const words = await wordsOf(session.context, offer, typed);
  // A name with a control character could not be passed as one line, nor shown safely.
  const matching = words.filter((word) => word.startsWith(typed) && !/\p{Cc}/u.test(word));
  await session.out.lines(matching.map((word) => optionPrefix + word));
}
