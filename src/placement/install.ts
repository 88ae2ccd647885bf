import { renameSync } from 'node:fs';
import { join, relative } from 'node:path';
import { folderIdentity, writeJournal } from '../files/journal.js';
import { removeJunkFiles } from '../files/junk-files.js';
import { pathExists } from '../files/read.js';
import { isEmptyFolder } from '../files/staging.js';
import { Problem } from '../problem.js';

/** Gives a fresh repository in a scratch folder its name. The scratch folder's release does what is left, by the journal. */
export function install(
  scratch: string,
  fresh: string,
  destination: string,
  way: 'new' | 'fill' | 'replace',
): void {
  if (way === 'fill') {
    // An empty folder is filled, not replaced: a shell may be standing in it. Of two runs, only one can move this part.
    const part = pathExists(join(fresh, '.git')) ? '.git' : 'objects';
    if (!isEmptyFolder(destination))
      throw new Problem('failed', `${destination} is no longer empty; move it away`);
    // The repository may track a file of the same name.
    removeJunkFiles(destination);
    const goal = { path: join(destination, part), identity: folderIdentity(join(fresh, part)) };
    writeJournal(scratch, { goal, spill: { name: relative(scratch, fresh), into: destination } });
    renameSync(join(fresh, part), goal.path);
    return;
  }
  if (way === 'replace') {
    writeJournal(scratch, {
      goal: { path: destination, identity: folderIdentity(fresh) },
      original: { name: 'old', home: destination },
    });
    renameSync(destination, join(scratch, 'old'));
  }
  renameSync(fresh, destination);
}
