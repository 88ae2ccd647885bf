import type { Staging } from '../files/staging.js';
import type { Layout } from '../git/disk/layout.js';
import { type ConfigEditor, editorWithGit } from '../git/edit.js';
import type { Git } from '../git/git.js';
import { prove } from '../git/proof/proof.js';
import type { Surroundings } from '../git/proof/settings.js';
import type { Transport } from '../git/remote/transport.js';
import { transportWithGit } from '../git/remote/with-git.js';
import type { Repository } from '../git/repository.js';
import { StatusFromGit } from '../git/status/from-git.js';
import { StatusReader } from '../git/status/reader.js';
import type { StatusSource } from '../git/status/types.js';
import { editorWithoutGit } from '../git/without-git/edit.js';
import { statusWithoutGit } from '../git/without-git/status.js';
import { transportWithoutGit } from '../git/without-git/transport.js';
import type { Environment } from '../process/command.js';

/** What goes beyond reading HEAD and the config: done by git, or by isomorphic-git where git is missing. */
export interface Backend {
  source: StatusSource;
  editor: ConfigEditor;
  transport: Transport;
  /** Settles what it can in process, and asks `source` for the rest. */
  stateOf: (repository: Repository) => StatusReader;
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
  const { git, surroundings, env } = run;
  const source = git.program
    ? new StatusFromGit(git)
    : statusWithoutGit(surroundings, (layout) => run.open(layout));
  const mayProve = !env.GGMAN_ASK_GIT || env.GGMAN_ASK_GIT === '0';
  return {
    source,
    editor: git.program ? editorWithGit(git) : editorWithoutGit(surroundings),
    transport: git.program
      ? transportWithGit(git, env, run.cwd)
      : transportWithoutGit(surroundings, source, () => run.staging),
    stateOf: (repository) =>
      new StatusReader(repository, source, mayProve ? prove(repository, surroundings) : undefined),
  };
}
