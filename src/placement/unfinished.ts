import { dirname } from 'node:path';
import { createContext, type Needs } from '../context/context.js';
import { removeEmptyBelowRoot } from '../files/roots.js';
import { drain } from '../iter/pipe.js';
import { locate } from './locate.js';

/**
 * Finishes or undoes what dead runs have left under the root, and right in `folders`. It gives the paths
 * of the repositories whose removal it finished.
 */
export async function finishUnfinished(
  context: Needs<'env' | 'cwd' | 'signal' | 'roots' | 'staging'>,
  folders: readonly string[] = [],
): Promise<string[]> {
  const { env, cwd, signal, staging } = context;
  const found = new Set<string>();
  // The command's own scan will warn of all there is, so this one has a silent context.
  await drain(
    locate(createContext({ env, cwd, signal }), {
      seesAll: true,
      onUnfinished: (folder) => found.add(folder),
    }),
  );
  const removed = [...found].flatMap((scratch) => staging.recover(scratch) ?? []);
  for (const folder of folders) staging.recoverIn(folder);
  for (const path of removed) removeEmptyBelowRoot(context.roots, dirname(path));
  return removed;
}
