// A root is a folder under which the user keeps clones. There may be several.

import { isInside } from './paths.js';
import { removeEmptyFolders } from './remove.js';

export interface Root {
  /** The path as the user gave it, made absolute. */
  path: string;
  /** The same path with its symlinks resolved. */
  real: string;
}

/** The root that a real path lies in. If one root lies in another, the inner one wins. */
export function rootOf(roots: readonly Root[], path: string): Root | undefined {
  let innermost: Root | undefined;
  for (const root of roots) {
    if (!isInside(path, root.real)) continue;
    if (!innermost || root.real.length > innermost.real.length) innermost = root;
  }
  return innermost;
}

/** Removes a folder and those above it, for as long as they are empty and lie below a root. */
export function removeEmptyBelowRoot(roots: readonly Root[], folder: string): void {
  removeEmptyFolders(folder, (candidate) => {
    const root = rootOf(roots, candidate);
    return root !== undefined && root.real !== candidate;
  });
}
