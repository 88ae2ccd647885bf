// Chooses how the state of a repository is read: in this process as far as possible, or all by git.
import type { Layout } from '../git/disk/layout.js';
import type { Git } from '../git/git.js';
import { readInProcess } from '../git/in-process/reader.js';
import type { Surroundings } from '../git/in-process/settings.js';
import type { Repository } from '../git/repository.js';
import { StatusReader, type StatusSources } from '../git/status/reader.js';
import type { Environment } from '../process/command.js';

export interface Readers {
  /** A reader that answers in process where it can, and asks git for the rest. */
  stateOf: (repository: Repository) => StatusReader;
  /** A reader that always asks git, for a caller that will delete something on its word. */
  stateFromGit: (repository: Repository) => StatusReader;
}

/** The members of the context that this file uses. Importing `Needs` would make a circle of imports. */
interface ReadersNeeds {
  git: Git;
  surroundings: Surroundings;
  env: Environment;
  open: (layout: Layout) => Promise<Repository>;
}

export function chooseReaders({ git, surroundings, env, open }: ReadersNeeds): Readers {
  const isGitMissing = !git.program;
  const gitOnly: StatusSources = { git, open, userConfig: surroundings.config, readInProcess: undefined };
  const inProcessFirst: StatusSources = {
    ...gitOnly,
    readInProcess: (repository, refStore) =>
      readInProcess(repository, surroundings, { isGitMissing, refStore }),
  };
  const userAsksForGit = Boolean(env.GGMAN_ASK_GIT) && env.GGMAN_ASK_GIT !== '0';
  const usualSources = userAsksForGit && !isGitMissing ? gitOnly : inProcessFirst;
  return {
    stateOf: (repository) => new StatusReader(repository, usualSources),
    stateFromGit: (repository) => new StatusReader(repository, gitOnly),
  };
}
