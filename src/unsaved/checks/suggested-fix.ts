// What we suggest to the user, and the one function that turns a suggested git command into text.

import type { Layout } from '../../git/disk/layout.js';
import { commandLine } from '../../process/quote.js';

export interface GitCommand {
  repository: Layout;
  args: readonly string[];
}

export type SuggestedFix =
  /** Commands that are safe to paste without thought. None forces, discards a commit or publishes anything private. */
  | { commands: readonly GitCommand[]; note?: string }
  /** For commits that a push must not publish. The view suggests `ggman save`, and adds this reason. */
  | { whyNoPush: string }
  /** Words, for whatever needs the user's judgement. `inspect` only shows something. */
  | { advice: string; inspect?: GitCommand };

export function gitCommandFix(repository: Layout, ...args: string[]): SuggestedFix {
  return { commands: [{ repository, args }] };
}

export const ADD_A_REMOTE: SuggestedFix = { advice: 'add a remote on another machine, and push' };

/** The command as one quoted line for a shell in the folder `cwd`. */
export function gitCommandLine({ repository, args }: GitCommand, cwd: string): string {
  const { path, gitDir, isOrphaned } = repository;
  const words = ['git'];
  if (path !== cwd) words.push('-C', path);
  // Under safe.bareRepository=explicit, git refuses a bare repository that it finds by itself.
  if (path === gitDir) words.push('--git-dir=.');
  // The work tree that its config names is not there, and git would try to enter it.
  if (isOrphaned) words.push('--work-tree=.');
  return commandLine([...words, ...args]);
}
