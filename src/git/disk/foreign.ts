// Other version control systems need their empty folders, and some keep a git repository as their store.
import { existsSync } from 'node:fs';
import { childPath } from '../../files/paths.js';

export const FOREIGN_MARKERS = [
  '.svn',
  '.hg',
  '.jj',
  '.bzr',
  '.sl',
  '.pijul',
  '_darcs',
  '.fslckout',
  '_FOSSIL_',
  'CVSROOT',
];

/** Whether a folder is a checkout or a store of another system. `has` may answer from a listing of it. */
export function isForeignCheckout(
  folder: string,
  has: (name: string) => boolean = (name) => existsSync(childPath(folder, name)),
): boolean {
  const isSvnStore = has('format') && has('db') && existsSync(`${folder}/db/fs-type`);
  return isSvnStore || FOREIGN_MARKERS.some(has) || (has('CVS') && existsSync(`${folder}/CVS/Root`));
}
