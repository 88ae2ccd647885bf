// The checks for work that is in no commit and that `git status` does not count: stashes, a merge or rebase under
// way, and edits that git was told to overlook.

import { pathExists, readText } from '../../files/read.js';
import { isDirty } from '../../git/status/types.js';
import type { CheckTarget } from './check-target.js';
import { type Finding, nameSome } from './finding.js';
import { gitCommandFix, type SuggestedFix } from './suggested-fix.js';

export async function checkStashes({ reader, repository, ownsRefs }: CheckTarget): Promise<Finding[]> {
  const count = ownsRefs ? await reader.fact('stashes') : 0;
  if (count === 0) return [];
  const suggestedFix = {
    advice: 'commit and push what you need, and drop the rest',
    inspect: { repository, args: ['stash', 'list'] },
  };
  return [{ kind: 'stash', detail: count === 1 ? '1 stash' : `${count} stashes`, suggestedFix }];
}

/** Giving an operation up is suggested as a command only where that undoes no work. */
export async function checkOperation({ reader, repository }: CheckTarget): Promise<Finding[]> {
  const operation = await reader.operation();
  if (!operation) return [];
  const found = (detail: string, suggestedFix: SuggestedFix): Finding[] => [
    { kind: 'operation', detail, suggestedFix },
  ];
  if (operation === 'bisect')
    return found('a bisect under way', gitCommandFix(repository, 'bisect', 'reset'));

  const finishOrAbort = {
    advice: 'finish it with --continue, or give it up with --abort',
    inspect: { repository, args: ['status'] },
  };
  // `git am` keeps its state in the same folder as a rebase.
  const state = `${repository.gitDir}/rebase-apply`;
  const isAm = operation === 'rebase' && pathExists(`${state}/applying`);
  if (!isAm) return found(`a ${operation} under way`, finishOrAbort);
  const hasAppliedNothing = readText(`${state}/next`)?.trim() === '1' && !isDirty(await reader.changes());
  if (!hasAppliedNothing) return found('a git am under way', finishOrAbort);
  return found(
    'a git am under way, which has applied nothing yet',
    gitCommandFix(repository, 'am', '--abort'),
  );
}

/** Finds edits to files that are marked assume-unchanged or skip-worktree. */
export async function checkHiddenEdits({ reader }: CheckTarget): Promise<Finding[]> {
  const files = await reader.fact('hiddenEdits');
  if (files.length === 0) return [];
  const detail = `changes to ${nameSome(files)}, which git was told to overlook`;
  return [
    { kind: 'hidden', detail, suggestedFix: { advice: 'copy them, or unmark them with git update-index' } },
  ];
}
