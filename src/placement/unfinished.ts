// Cleans up after runs that died in the middle of a clone, a move or a removal. Each of those works in a scratch
// folder, whose journal says how to finish or undo the work.
import { dirname } from 'node:path';
import type { Needs } from '../context/context.js';
import { removeEmptyBelowRoot } from '../files/roots.js';
import { drain } from '../iter/pipe.js';
import { locateAllSilently } from './locate.js';

/**
 * Finishes or undoes the work in each abandoned scratch folder under the roots, and directly in `otherFolders`.
 * Gives the paths of the repositories under the roots whose removal it has finished.
 */
export async function finishUnfinished(
  context: Needs<'env' | 'cwd' | 'signal' | 'roots' | 'staging'>,
  otherFolders: readonly string[] = [],
): Promise<string[]> {
  const { staging, roots } = context;
  const scratchFolders = new Set<string>();
  await drain(locateAllSilently(context, (folder) => scratchFolders.add(folder)));

  const removedPaths: string[] = [];
  for (const scratch of scratchFolders) {
    const removedPath = staging.recover(scratch);
    if (removedPath) removedPaths.push(removedPath);
  }
  for (const folder of otherFolders) staging.recoverIn(folder);
  for (const path of removedPaths) removeEmptyBelowRoot(roots, dirname(path));
  return removedPaths;
}
