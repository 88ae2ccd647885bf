// For stages that work on many records at once, but let the first worktree of a repository stand for the others.
import type { Needs } from '../context/context.js';
import type { Repository } from '../git/repository.js';
import type { RepoRecord } from './record.js';
import { repositoryOf } from './repository-of.js';

/** Makes a `repositoryOf` whose calls run side by side, but finish in the order in which they were made. */
export function inOrderOpener(context: Needs<'cwd' | 'open'>): (record: RepoRecord) => Promise<Repository> {
  let previous: Promise<Repository> | undefined;
  return (record) => {
    const opening = repositoryOf(context, record);
    previous = Promise.allSettled([previous, opening]).then(() => opening);
    return previous;
  };
}
