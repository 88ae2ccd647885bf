// A remote's default branch, as a clone last knew it.
import { RefFiles } from './disk/refs.js';
import type { Git } from './git.js';
import { HEADS, REMOTES } from './ref-names.js';
import type { Repository } from './repository.js';

export const USUAL_DEFAULTS: readonly string[] = [`${HEADS}main`, `${HEADS}master`];

/** The ref that a symbolic one names, whether or not that exists. */
export async function symbolicRefTarget(
  git: Git,
  repository: Repository,
  name: string,
): Promise<string | undefined> {
  if (repository.hasRefFiles)
    return new RefFiles(name === 'HEAD' ? repository.gitDir : repository.commonDir).targetOf(name);
  return (await git.read(repository, ['symbolic-ref', '--quiet', name], { alsoFine: 1 })).trim() || undefined;
}

/** By their names on the remote. With no `<remote>/HEAD`, main and master stand in. */
export async function knownDefaultBranches(
  git: Git,
  repository: Repository,
  remote: string,
): Promise<readonly string[]> {
  const folder = `${REMOTES}${remote}/`;
  const target = await symbolicRefTarget(git, repository, `${folder}HEAD`);
  return target?.startsWith(folder) ? [HEADS + target.slice(folder.length)] : USUAL_DEFAULTS;
}
