import type { Staging } from '../files/staging.js';
import type { Layout } from '../git/disk/layout.js';
import { type ConfigEditor, editorWithGit } from '../git/edit.js';
import type { Git } from '../git/git.js';
import { prove } from '../git/proof/proof.js';
import type { Surroundings } from '../git/proof/settings.js';
import type { Transport } from '../git/remote/transport.js';
import { transportWithGit } from '../git/remote/with-git.js';
import type { Repository } from '../git/repository.js';
import { type Sources, StatusReader } from '../git/status/reader.js';
import { editorWithoutGit } from '../git/without-git/edit.js';
import { transportWithoutGit } from '../git/without-git/transport.js';
import type { Environment } from '../process/command.js';

/** What goes beyond reading HEAD and the config: done by git, or by isomorphic-git where git is missing. */
export interface Backend {
  editor: ConfigEditor;
  transport: Transport;
  /** Settles what it can in process, unless it `asksGit` for everything. */
  stateOf: (repository: Repository, asksGit?: boolean) => StatusReader;
}

interface Parts {
  git: Git;
  surroundings: Surroundings;
  env: Environment;
  cwd: string;
  staging: Staging;
  open: (layout: Layout) => Promise<Repository>;
}

export function chooseBackend(run: Parts): Backend {
  const { git, surroundings, env, open } = run;
  const fromGit: Sources = { git, open, userConfig: surroundings.config, prove: undefined };
  const proving: Sources = {
    ...fromGit,
    prove: (repository) => prove(repository, surroundings, !git.program),
  };
  const alwaysAsks = !!git.program && !!env.GGMAN_ASK_GIT && env.GGMAN_ASK_GIT !== '0';
  const stateOf: Backend['stateOf'] = (repository, asksGit) =>
    new StatusReader(repository, asksGit || alwaysAsks ? fromGit : proving);
  return {
    editor: git.program ? editorWithGit(git) : editorWithoutGit(surroundings),
    transport: git.program
      ? transportWithGit(git, env, run.cwd)
      : transportWithoutGit(surroundings, stateOf, () => run.staging),
    stateOf,
  };
}
