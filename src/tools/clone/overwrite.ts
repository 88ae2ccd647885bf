// The checks of `ggman clone --overwrite`. It discards one clone, and must not break any other.

import type { Needs } from '../../context/context.js';
import { isInside, withRealParent } from '../../files/paths.js';
import { isSymlink } from '../../files/read.js';
import { layoutNamed } from '../../git/disk/layout.js';
import {
  borrowedObjectFolders,
  dependenciesOn,
  dependenciesUnderRoots,
  describeDependency,
  layoutsWithin,
} from '../../placement/dependencies.js';
import { Problem } from '../../problem.js';

/** Runs before the transfer. Overwriting a symlink replaces only the link, which is always safe. */
export async function assertSafeToOverwrite(
  context: Needs<'env' | 'cwd' | 'home' | 'signal' | 'boundaries'>,
  destination: string,
): Promise<void> {
  const old = isSymlink(destination) ? undefined : layoutNamed(destination);
  if (!old) return;
  if (context.boundaries.some((boundary) => isInside(boundary, old.path))) {
    throw new Problem('failed', `${destination} holds the root or your home, and is never overwritten`);
  }

  const within = layoutsWithin(old);
  const dependencies = dependenciesOn(old, within, await dependenciesUnderRoots(context));
  // A clone that has the old one as a remote can fetch from the new one just as well.
  const dependency = dependencies.find(({ kind }) => kind !== 'remote');
  if (dependency) throw wouldAlsoEnd(describeDependency(dependency));

  const inner = within.find(
    ({ path, kind }) => path !== old.path && (kind === 'clone' || kind === 'worktree'),
  );
  if (inner) throw wouldAlsoEnd(`the repository ${inner.path} inside it`);
}

function wouldAlsoEnd(what: string): Problem {
  return new Problem('failed', `overwriting it would also end ${what}; "ggman rm --force" goes that far`);
}

/** Runs after the transfer. With `--reference`, the fresh clone may need the objects of the old one. */
export function assertBorrowsNothingFrom(fresh: string, destination: string): void {
  const layout = layoutNamed(fresh);
  const borrowed = layout ? borrowedObjectFolders(layout) : [];
  if (borrowed.some((folder) => isInside(folder, withRealParent(destination)))) {
    throw new Problem(
      'failed',
      'the new clone would borrow objects from the one that it replaces; add --dissociate',
    );
  }
}
