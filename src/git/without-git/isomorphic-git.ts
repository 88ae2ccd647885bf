import fs from 'node:fs';
import type isomorphicGit from 'isomorphic-git';
import { Problem } from '../../problem.js';
import { NeedsGit } from '../disk/needs-git.js';
import { gitMissingProblem } from '../git.js';
import { isTrusted, type Surroundings } from '../in-process/settings.js';
import type { Repository } from '../repository.js';

export interface IsomorphicGit {
  git: typeof isomorphicGit;
  /** The arguments that every call takes. */
  store: { fs: typeof fs; gitdir: string; cache: object };
}

/** isomorphic-git is large, and is loaded only where git is missing. */
export async function loadIsomorphicGit(gitdir: string): Promise<IsomorphicGit> {
  return { git: (await import('isomorphic-git')).default, store: { fs, gitdir, cache: {} } };
}

function assertTrusted(repository: Repository, surroundings: Surroundings): void {
  if (isTrusted(repository, surroundings)) return;
  throw new Problem(
    'failed',
    'it belongs to another user; add it to safe.directory in your git config to trust it',
  );
}

/** Works on a repository that git would accept too. What only git can judge is refused. */
export async function withIsomorphicGit<T>(
  repository: Repository,
  surroundings: Surroundings,
  work: (library: IsomorphicGit) => T | Promise<T>,
): Promise<T> {
  assertTrusted(repository, surroundings);
  // gitrepository-layout(5) forbids working on a format that one does not know.
  const unknown = repository.config.entries.find(({ key, value }) =>
    key === 'core.repositoryformatversion' ? Number(value) > 1 : /^extensions\.(?!worktreeconfig$)/.test(key),
  );
  if (unknown) throw gitMissingProblem(`a repository with ${unknown.key}=${unknown.value}`);
  try {
    return await work(await loadIsomorphicGit(repository.commonDir));
  } catch (error) {
    throw error instanceof NeedsGit ? gitMissingProblem(`${error.message}, so this repository`) : error;
  }
}
