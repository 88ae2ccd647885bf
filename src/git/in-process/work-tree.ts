// Compares a work tree with its index, and counts what `git status --porcelain` would list as unstaged or untracked.
//
// The index is sorted by path, so one pass through it visits the folders depth first. Each folder is listed once.
// `tracked-file.ts` compares each tracked file with its entry, and `untracked.ts` judges the names that are left.
import { existsSync, lstatSync, type Stats } from 'node:fs';
import { NeedsGit } from '../disk/needs-git.js';
import type { Gitlink } from '../status/facts.js';
import { Attributes } from './attributes.js';
import { Folder, listingOf } from './folder.js';
import { DIRECTORY, FILE_TYPE, GITLINK, type Index } from './index-file.js';
import type { WorkTreeSettings } from './settings.js';
import { TrackedFiles } from './tracked-file.js';
import { UntrackedFiles } from './untracked.js';

const UNDEFINED_IF_MISSING = { throwIfNoEntry: false } as const;
const statOf = (path: string): Stats | undefined => lstatSync(path, UNDEFINED_IF_MISSING);
const isFolder = (stat: Stats): boolean => (stat.mode & FILE_TYPE) === DIRECTORY;

interface ComparisonOptions {
  /** Stop at the first difference. */
  untilFirst: boolean;
  isGitMissing: boolean;
}

interface Differences {
  unstaged: number;
  untracked: number;
  /** The submodules that are checked out. The caller must look into those. */
  submodulesToCheck: Gitlink[];
}

export function compareWorkTree(
  top: string,
  index: Index,
  settings: WorkTreeSettings,
  { untilFirst, isGitMissing }: ComparisonOptions,
): Differences {
  const { paths, isSurelyUnchanged } = index;
  const found: Differences = { unstaged: 0, untracked: 0, submodulesToCheck: [] };
  const untrackedFiles = new UntrackedFiles(top, index, settings);
  const trackedFiles = new TrackedFiles({
    indexWrittenMs: index.writtenMs,
    trustsFileMode: settings.trustsFileMode,
    attributes: new Attributes(top, settings),
    isGitMissing,
  });
  const prefix = `${top}/`;
  /** The position in the index of the next entry to compare. */
  let position = 0;
  let isDone = false;

  function count(kind: 'unstaged' | 'untracked'): void {
    found[kind]++;
    isDone = untilFirst;
  }

  /** Compares the entry at `position`, which is directly in `folder`. */
  function compareEntry(path: string, folder: Folder): void {
    const isListed = folder.tickOff(path.slice(folder.path.length)) !== undefined;
    const file = prefix + path;
    const stat = statOf(file);
    if (stat && isListed && isSurelyUnchanged(position, stat)) return;

    const entry = index.entry(position);
    if (entry.isConflicted) return;
    if (path.includes('\uFFFD')) throw new NeedsGit('a file name may not be UTF-8');
    if (!stat) {
      // Git then reads the attributes from the index's copy.
      if (path.endsWith('.gitattributes')) throw new NeedsGit('a .gitattributes was deleted');
      count('unstaged');
      return;
    }
    // A file system that ignores case finds a file under a name that the listing does not have.
    if (!isListed) throw new NeedsGit('a name is spelt differently on disk');

    const isSubmodule = entry.mode === GITLINK;
    if (isFolder(stat) !== isSubmodule) throw new NeedsGit('a file and a folder have changed places');
    if (isSubmodule) {
      if (existsSync(`${file}/.git`)) found.submodulesToCheck.push({ path, oid: entry.oid });
    } else if (trackedFiles.differs({ file, stat, entry, folder })) {
      count('unstaged');
    }
  }

  /** Lists a folder in which the index has entries. A folder that was deleted gets an empty listing. */
  function openSubfolder(parent: Folder, name: string): Folder {
    const path = parent.path + name;
    const listed = parent.tickOff(name);
    // Some file systems do not give types in a listing, so only `lstat` can say that it is no folder.
    if (!listed?.isDirectory()) {
      const stat = statOf(prefix + path);
      if (!stat) return new Folder(`${path}/`, [], parent);
      if (!listed || !isFolder(stat))
        throw new NeedsGit('a folder has become a file, or is spelt differently');
    }
    return new Folder(`${path}/`, listingOf(prefix + path), parent);
  }

  /** Compares all entries below the folder, which follow each other in the index, and then looks at what is left. */
  function compareFolder(folder: Folder): void {
    const start = folder.path;
    for (let path = paths[position]; path?.startsWith(start) && !isDone; path = paths[position]) {
      const slash = path.indexOf('/', start.length);
      if (slash >= 0) {
        compareFolder(openSubfolder(folder, path.slice(start.length, slash)));
      } else {
        compareEntry(path, folder);
        position++;
      }
    }
    if (folder.isTickedOffInOrder) return;
    for (const name of folder.remainingNames()) {
      if (!isDone && untrackedFiles.isReported(folder, name)) count('untracked');
    }
  }

  const topFolder = new Folder('', listingOf(top));
  topFolder.tickOff('.git');
  compareFolder(topFolder);
  return found;
}
