// Pieces of the messages of a restore.

import { commandLine } from '../../../process/quote.js';
import type { Job } from './job.js';

const MAX_NAMED = 5;

export function listOf(names: readonly string[]): string {
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  return names.slice(0, MAX_NAMED).join(', ') + more;
}

export function shortRefName(ref: string): string {
  return ref.replace(/^refs\/(?:heads|tags|remotes)\//, '');
}

/** The command that unpacks one item into the current folder. A stream has no name, so a placeholder stands for it. */
export function unpackCommand(archive: string | undefined, itemNumber: number): string {
  return commandLine(['tar', '-xzf', archive ?? 'ARCHIVE', String(itemNumber)]);
}

/** A git command for a restored repository, which works from any folder. */
export function gitCommandFor({ manifest, staging }: Job, gitDir: string, args: readonly string[]): string {
  const checkout = manifest.checkouts.find((each) => each.gitDir === gitDir && each.path !== gitDir);
  // Under `safe.bareRepository=explicit`, git works in a bare repository only if `--git-dir` names it.
  const where = checkout
    ? ['-C', staging.finalPath(checkout.path)]
    : ['--git-dir', staging.finalPath(gitDir)];
  return commandLine(['git', ...where, ...args]);
}
