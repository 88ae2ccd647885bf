// Finds a remote's default branch as the clone last knew it, which is where `refs/remotes/<remote>/HEAD` points.
import { NeedsGit } from './disk/needs-git.js';
import { openRefStore } from './disk/ref-store.js';
import type { Git } from './git.js';
import { HEADS, REMOTES, USUAL_DEFAULTS } from './ref-names.js';
import type { Repository } from './repository.js';

/** The refs that stand in for the default branch of a remote that names none. */
export const USUAL_DEFAULT_REFS: readonly string[] = USUAL_DEFAULTS.map((name) => HEADS + name);

/** The ref that a symbolic ref points to, whether or not that exists. */
export async function symbolicRefTarget(
  git: Git,
  repository: Repository,
  name: string,
): Promise<string | undefined> {
  const refs = openRefStore(repository);
  try {
    if (refs) return refs.targetOf(name);
  } catch (error) {
    if (!(error instanceof NeedsGit)) throw error;
  }
  const output = await git.read(repository, ['symbolic-ref', '--quiet', name], { okExitCode: 1 });
  return output.trim() || undefined;
}

/** The default branch by its full name on the remote. If the clone does not know it, `main` and `master`. */
export async function knownDefaultBranches(
  git: Git,
  repository: Repository,
  remote: string,
): Promise<readonly string[]> {
  const folder = `${REMOTES}${remote}/`;
  const target = await symbolicRefTarget(git, repository, `${folder}HEAD`);
  return target?.startsWith(folder) ? [HEADS + target.slice(folder.length)] : USUAL_DEFAULT_REFS;
}
