// The filters, which gg-filter and ggman share.
import { readFileSync } from 'node:fs';
import type { Options } from '../../cli/arguments/declaration.js';
import type { Arguments } from '../../cli/arguments/parse.js';
import type { Session } from '../../cli/session.js';
import type { Needs } from '../../context/context.js';
import { expandPath } from '../../files/paths.js';
import { Problem, reasonOf } from '../../problem.js';
import type { State } from '../../state/questions.js';
import { listLines } from '../../url/list-file.js';
import type { FilterOptions } from './stage.js';

const STATES: Options<State> = {
  dirty: { help: 'with staged, unstaged or untracked changes' },
  clean: { help: 'without any' },
  synced: { help: 'where each branch equals its upstream' },
  unsynced: { help: 'where one does not' },
  tarnished: { help: 'dirty or unsynced' },
  pristine: { help: 'clean and synced' },
  unsaved: { help: 'where deleting the clone would lose work' },
};

export const FILTERS = {
  'from-file': { value: 'FILE', help: 'those that match a pattern in FILE' },
  path: { value: 'DIR', help: 'those in DIR, or the one around it' },
  here: { help: 'the same for the current folder' },
  not: { value: 'PATTERN', offer: 'repository', help: 'none that match PATTERN, which is never fuzzy' },
  tag: { value: 'NAME', offer: 'tag', help: 'only those with this tag' },
  'on-branch': { value: 'GLOB', offer: 'nothing', help: 'only those whose current branch matches GLOB' },
  ...STATES,
} satisfies Options;

function patternsIn(context: Needs<'cwd' | 'home'>, file: string): string[] {
  try {
    return listLines(readFileSync(expandPath(file, context)), 'it').map(({ text }) => text);
  } catch (error) {
    throw new Problem('arguments', `cannot read the filter file ${file}: ${reasonOf(error)}`);
  }
}

/** The filter that all of `given` describe together. */
export function filterOptions(
  session: Pick<Session, 'context' | 'name' | 'say'>,
  given: readonly Arguments[],
  patterns: readonly string[],
): FilterOptions {
  const { context } = session;
  const list = (name: string): string[] => given.flatMap((args) => args.list(name));
  const has = (name: string): boolean => given.some((args) => args.has(name));
  const files = list('from-file');
  const paths = [...list('path'), ...(has('here') ? ['.'] : [])];
  const allPatterns = [...patterns, ...files.flatMap((file) => patternsIn(context, file))];
  const isEmpty = files.length > 0 && allPatterns.length + paths.length === 0;
  if (isEmpty) context.report.warn(`${files.join(', ')} holds no pattern, so nothing matches`);
  return {
    patterns: patterns.length + files.length > 0 ? allPatterns : undefined,
    paths: paths.length > 0 ? paths : undefined,
    not: list('not'),
    tags: list('tag'),
    branches: list('on-branch'),
    states: (Object.keys(STATES) as State[]).filter(has),
    onSurprise: isEmpty ? undefined : (message) => void session.say(`${session.name}: ${message}`),
    expectsNone: has('exit-code'),
  };
}
