import type { Layout } from '../git/disk/layout.js';
import type { Git } from '../git/git.js';
import { readInProcess } from '../git/in-process/reader.js';
import type { Surroundings } from '../git/in-process/settings.js';
import type { Repository } from '../git/repository.js';
import { StatusReader, type StatusSources } from '../git/status/reader.js';
import type { Environment } from '../process/command.js';

export interface Readers {
  /** Settles what it can in process, unless it `asksGit` for everything. */
  stateOf: (repository: Repository, asksGit?: boolean) => StatusReader;
}

interface Parts {
  git: Git;
  surroundings: Surroundings;
  env: Environment;
  open: (layout: Layout) => Promise<Repository>;
}

export function chooseReaders({ git, surroundings, env, open }: Parts): Readers {
  const fromGit: StatusSources = { git, open, userConfig: surroundings.config, readInProcess: undefined };
  const proving: StatusSources = {
    ...fromGit,
    readInProcess: (repository, listed) => readInProcess(repository, surroundings, !git.program, listed),
  };
  const alwaysAsks = !!git.program && !!env.GGMAN_ASK_GIT && env.GGMAN_ASK_GIT !== '0';
  return {
    stateOf: (repository, asksGit) => new StatusReader(repository, asksGit || alwaysAsks ? fromGit : proving),
  };
}
