import type { Needs } from '../context/context.js';
import { type IncludeContext, includesOnlyIn } from '../git/disk/conditional-includes.js';
import { Config } from '../git/disk/config.js';
import { configFromGit, type Repository } from '../git/repository.js';

/**
 * An `includeIf` often chooses the email and the key, by the folder or by a remote's URL. This gives a
 * sentence for each that a change would turn off or on.
 */
export async function changedIncludes(
  { git, home, surroundings }: Needs<'git' | 'home' | 'surroundings'>,
  repository: Repository,
  before: IncludeContext,
  after: IncludeContext,
): Promise<string[]> {
  if (!git.program || Config.layered([surroundings.config, repository.config]).uncertain.length === 0)
    return [];
  const listed = await configFromGit(repository, git, 'all');
  const told = (one: IncludeContext, other: IncludeContext, verb: string): string[] =>
    includesOnlyIn(one, other, listed, home).map(({ condition, file, settings }) => {
      const keys = [...new Set(settings.map(({ key }) => key))].join(', ');
      return `includeIf "${condition}" ${verb}, which sets ${keys} from ${file}`;
    });
  return [...told(before, after, 'no longer applies'), ...told(after, before, 'applies')];
}
