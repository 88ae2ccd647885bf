import { resolve } from 'node:path';
import { type Context, createContext } from '../context/context.js';
import { alternates } from '../git/disk/borrowing.js';
import { layoutAt } from '../git/disk/layout.js';
import { isInside, realLocation } from '../git/disk/paths.js';
import { locate } from './scan/locate.js';

/** Makes a look-up of the clones under the root that keep their objects in a given folder. */
export async function findBorrowers({ env, cwd, signal }: Context): Promise<(folder: string) => string[]> {
  const loans: { borrower: string; store: string }[] = [];
  // The command's own scan has warned of all there is, so this one has a silent context.
  for await (const { path } of locate(createContext({ env, cwd, signal }))) {
    try {
      const layout = layoutAt(path);
      for (const line of layout ? alternates(layout) : []) {
        loans.push({ borrower: path, store: realLocation(resolve(`${layout?.commonDir}/objects`, line)) });
      }
    } catch {
      // A clone that we may not read is not one that we work in.
    }
  }
  return (folder) =>
    loans
      .filter(({ borrower, store }) => isInside(store, folder) && !isInside(borrower, folder))
      .map(({ borrower }) => borrower);
}
