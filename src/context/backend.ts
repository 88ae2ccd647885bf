// Chooses how repositories are changed: by git, or by the library isomorphic-git if git is not installed.
import type { Staging } from '../files/staging.js';
import { type ConfigEditor, editorWithGit } from '../git/edit.js';
import type { Git } from '../git/git.js';
import type { Surroundings } from '../git/in-process/settings.js';
import { editorWithoutGit } from '../git/without-git/edit.js';
import type { Transport } from '../remote/transport.js';
import { transportWithGit } from '../remote/with-git.js';
import { transportWithoutGit } from '../remote/without-git/transport.js';
import type { Readers } from './readers.js';

export interface Backend {
  /** Changes a repository's config. */
  editor: ConfigEditor;
  /** Clones, fetches and pulls. */
  transport: Transport;
}

/** The members of the context that this file uses. Importing `Needs` would make a circle of imports. */
interface BackendNeeds {
  git: Git;
  surroundings: Surroundings;
  cwd: string;
  staging: Staging;
}

export function chooseBackend(context: BackendNeeds, { stateOf }: Readers): Backend {
  const { git, surroundings } = context;
  if (git.program) return { editor: editorWithGit(git), transport: transportWithGit(git, context.cwd) };
  return {
    editor: editorWithoutGit(surroundings),
    // Reading `staging` creates it, so that waits until a transfer needs a scratch folder.
    transport: transportWithoutGit(surroundings, stateOf, () => context.staging),
  };
}
