// This folder changes a repository on a machine that has no git, through the library isomorphic-git.
//
// The library knows only part of git, and makes none of git's checks on ownership and format. So every use goes
// through `withIsomorphicGit`, which makes those checks, and says that git is needed for whatever is beyond it.
import fs from 'node:fs';
import type isomorphicGit from 'isomorphic-git';
import { Problem } from '../../problem.js';
import type { ConfigEntry } from '../disk/config-syntax.js';
import { NeedsGit } from '../disk/needs-git.js';
import { gitMissingProblem } from '../git.js';
import { isTrusted, type Surroundings } from '../in-process/settings.js';
import type { Repository } from '../repository.js';

export interface IsomorphicGit {
  git: typeof isomorphicGit;
  /** The arguments that every call of the library takes. */
  store: { fs: typeof fs; gitdir: string; cache: object };
}

/** The library is large, so it is loaded only when it is needed. */
export async function loadIsomorphicGit(gitdir: string): Promise<IsomorphicGit> {
  const { default: git } = await import('isomorphic-git');
  return { git, store: { fs, gitdir, cache: {} } };
}

/** The library knows no extension, not even those that our own readers do. This one does not concern it. */
function isBeyondLibrary({ key, value }: ConfigEntry): boolean {
  if (key === 'core.repositoryformatversion') return Number(value) > 1;
  return key.startsWith('extensions.') && key !== 'extensions.worktreeconfig';
}

/** Calls `work` with the library, if git would accept the repository too and the library can handle its format. */
export async function withIsomorphicGit<T>(
  repository: Repository,
  surroundings: Surroundings,
  work: (library: IsomorphicGit) => T | Promise<T>,
): Promise<T> {
  if (!isTrusted(repository, surroundings)) {
    const advice = 'add it to safe.directory in your git config to trust it';
    throw new Problem('failed', `it belongs to another user; ${advice}`);
  }
  const unknown = repository.config.entries.find(isBeyondLibrary);
  if (unknown) throw gitMissingProblem(`a repository with ${unknown.key}=${unknown.value}`);

  try {
    return await work(await loadIsomorphicGit(repository.commonDir));
  } catch (error) {
    throw error instanceof NeedsGit ? gitMissingProblem(`${error.message}, so this repository`) : error;
  }
}
