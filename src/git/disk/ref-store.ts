// Chooses the reader for a repository's refs.
import type { RepositoryFormat } from './format.js';
import type { Layout } from './layout.js';
import { RefFiles } from './ref-files.js';
import type { RefStore } from './refs.js';
import { ReftableRefs } from './reftable-refs.js';

/**
 * Undefined where only git can read the refs. A store reads nothing until it is asked, and then keeps what it
 * has read, so open a new one after the refs may have changed.
 */
export function openRefStore(repository: Layout & { format: RepositoryFormat }): RefStore | undefined {
  const { refStorage, hashBytes, unknownSetting } = repository.format;
  if (unknownSetting !== undefined) return undefined;
  if (refStorage === 'files') return new RefFiles(repository.commonDir, repository.gitDir);
  if (refStorage === 'reftable') return new ReftableRefs(repository, hashBytes);
  return undefined;
}
