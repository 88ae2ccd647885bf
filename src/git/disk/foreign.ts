// Recognises the folders of other version control systems. A sweep must leave them alone, because they need their
// empty folders. A scan stays out of them, because some keep a git repository as their store.
import { existsSync } from 'node:fs';
import { childPath } from '../../files/paths.js';

/** A file or folder with one of these names marks the top of another system's checkout. */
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

/** True for a checkout or a store of another system. A caller that has listed the folder can pass `has`. */
export function isForeignCheckout(
  folder: string,
  has: (name: string) => boolean = (name) => existsSync(childPath(folder, name)),
): boolean {
  if (FOREIGN_MARKERS.some(has)) return true;
  // These names are too common to count by themselves.
  const isSubversionStore = has('format') && has('db') && existsSync(`${folder}/db/fs-type`);
  return isSubversionStore || (has('CVS') && existsSync(`${folder}/CVS/Root`));
}
