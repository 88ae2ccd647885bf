import { isInside } from './paths.js';
import { removeEmptyFolders } from './remove.js';

/** A folder that holds clones. */
export interface Root {
  /** As the user spells it. */
  path: string;
  real: string;
}

/** The root that a path lies in: the inner one, where roots lie in each other. */
export function rootOf(roots: readonly Root[], path: string): Root | undefined {
  let found: Root | undefined;
  for (const root of roots)
    if (isInside(path, root.real) && root.real.length > (found?.real.length ?? -1)) found = root;
  return found;
}

/** Removes a folder under a root, and those above it, for as long as they are empty. */
export function removeEmptyBelowRoot(roots: readonly Root[], folder: string): void {
  removeEmptyFolders(folder, (each) => (rootOf(roots, each)?.real ?? each) !== each);
}
