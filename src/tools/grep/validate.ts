// Checks a search before it starts, so that a bad pattern gets one message and not one for each repository.
import { isAbsolute, normalize } from 'node:path';
import type { Needs } from '../../context/context.js';
import { gitErrorMessage, gitMissingProblem } from '../../git/git.js';
import { Problem } from '../../problem.js';
import { type GrepOptions, patternArguments } from './git-arguments.js';

/** Has git search an empty folder, and returns what git objects to. Exit code 1 only means "no match". */
async function objectionOfGit(
  context: Needs<'git' | 'processes'>,
  args: string[],
): Promise<string | undefined> {
  const path = await context.git.throwawayFolder();
  if (!path) return undefined;
  const command = context.git.readCommand({ path }, [
    'grep',
    '--no-index',
    '--no-recurse-submodules',
    ...args,
  ]);
  const result = await (await context.processes).capture(command);
  return result.code > 1 ? gitErrorMessage(result).replace(/^-e option, /, '') : undefined;
}

async function assertValidPathspecs(
  context: Needs<'git' | 'processes'>,
  pathspecs: readonly string[],
): Promise<void> {
  const outside = pathspecs.find(
    (pathspec) => isAbsolute(pathspec) || normalize(pathspec).split('/')[0] === '..',
  );
  if (outside)
    throw new Problem(
      'arguments',
      `bad pathspec: ${outside}; give it from the top of a repository, as in src/`,
    );

  // Only magic can be mistyped. An attribute can be looked up in a repository alone.
  const magic = pathspecs.filter((pathspec) => pathspec.startsWith(':(') && !pathspec.includes('attr:'));
  if (magic.length === 0) return;
  const objection = await objectionOfGit(context, ['-e', 'x', '--', ...magic]);
  if (objection) throw new Problem('arguments', `bad pathspec: ${objection}; see "git help glossary"`);
}

export async function assertValidSearch(
  context: Needs<'git' | 'processes'>,
  options: GrepOptions,
): Promise<void> {
  if (!context.git.program) throw gitMissingProblem('a search');
  if (options.untracked && (options.recurseSubmodules || options.defaultBranch))
    throw new Problem(
      'arguments',
      'untracked files cannot be searched along with submodules or a branch; search twice',
    );
  const objection = await objectionOfGit(context, patternArguments(options));
  if (objection)
    throw new Problem('arguments', `bad pattern: ${objection}; to search for the text as it is, add -F`);
  await assertValidPathspecs(context, options.pathspecs ?? []);
}
