import type { Staging } from '../files/staging.js';
import { type ConfigEditor, editorWithGit } from '../git/edit.js';
import type { Git } from '../git/git.js';
import type { Surroundings } from '../git/in-process/settings.js';
import { editorWithoutGit } from '../git/without-git/edit.js';
import type { Transport } from '../remote/transport.js';
import { transportWithGit } from '../remote/with-git.js';
import { transportWithoutGit } from '../remote/without-git/transport.js';
import type { Readers } from './readers.js';

/** What changes a repository: done by git, or by isomorphic-git where git is missing. */
export interface Backend {
  editor: ConfigEditor;
  transport: Transport;
}

interface Parts {
  git: Git;
  surroundings: Surroundings;
  cwd: string;
  staging: Staging;
}

export function chooseBackend(run: Parts, { stateOf }: Readers): Backend {
  const { git, surroundings } = run;
  return {
    editor: git.program ? editorWithGit(git) : editorWithoutGit(surroundings),
    transport: git.program
      ? transportWithGit(git, run.cwd)
      : transportWithoutGit(surroundings, stateOf, () => run.staging),
  };
}
