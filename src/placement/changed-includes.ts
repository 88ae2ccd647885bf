// An `includeIf` in the git config often chooses the user's email and ssh key, by a repository's folder or by
// the URL of a remote. Moving a clone or changing its URL can turn such an include off or on unnoticed, so
// `relocate` and `fix` name each one that they affect.
import type { Needs } from '../context/context.js';
import {
  type ConditionalInclude,
  type IncludeContext,
  includesOnlyIn,
  unknownConditions,
} from '../git/disk/conditional-includes.js';
import { Config } from '../git/disk/config.js';
import { configFromGit, type Repository } from '../git/repository.js';

function describeChange({ condition, file, settings }: ConditionalInclude, change: string): string {
  const keys = new Set(settings.map(({ key }) => key));
  return `includeIf "${condition}" ${change}, which sets ${[...keys].join(', ')} from ${file}`;
}

function describeUnknown(condition: string): string {
  return `includeIf "${condition}" may apply differently; check that with "git config --list --show-origin"`;
}

/**
 * One sentence for each `includeIf` that applies only `before` or only `after` a change of folder or URLs, and for
 * each with a condition that we do not know.
 */
export async function changedIncludes(
  { git, home, surroundings }: Needs<'git' | 'home' | 'surroundings'>,
  repository: Repository,
  before: IncludeContext,
  after: IncludeContext,
): Promise<string[]> {
  if (!git.program) return [];
  // Our own reader marks all that an `includeIf` sets as uncertain. With nothing uncertain, git need not be asked.
  const ownReading = Config.layered([surroundings.config, repository.config]);
  if (ownReading.uncertain.length === 0) return [];

  const config = await configFromGit(repository, git, 'all');
  const turnedOff = includesOnlyIn(before, after, config, home);
  const turnedOn = includesOnlyIn(after, before, config, home);
  return [
    ...turnedOff.map((include) => describeChange(include, 'no longer applies')),
    ...turnedOn.map((include) => describeChange(include, 'applies')),
    ...unknownConditions(config).map(describeUnknown),
  ];
}
