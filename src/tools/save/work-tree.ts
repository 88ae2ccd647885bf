// Collects the files of a work tree, except those that equal their blobs byte for byte: a restore writes those from the
// repository. Each file is hashed here, with no filter or conversion, so the result does not depend on git's stat cache
// and a restore needs no filter.

import { createHash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { defaultFileMode, defaultFolderMode, type SavedWorkTree } from '../../archive/format.js';
import { SYMLINK_MODE } from '../../archive/git-text.js';
import type { ListedIndexEntry } from '../../archive/isolated-git.js';
import { digestOf } from '../../files/chunks.js';
import { realLocation } from '../../files/paths.js';
import { encodeFileName } from '../../files/raw-names.js';
import { HEADS } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import { codeOf } from '../../problem.js';
import type { GitFolder, IndexContents } from './git-folder.js';
import { collectUntracked } from './untracked.js';
import { type FoundPath, REPOSITORY_FOLDERS, type Walker } from './walker.js';

export interface Checkout {
  repository: Repository;
  gitFolder: GitFolder;
  /** The top folder of the work tree. */
  top: FoundPath;
}

interface UnchangedFile {
  entry: ListedIndexEntry;
  /** The file's permission bits. */
  mode: number;
}

/** What a walk through the tracked folders has found, beside the changed files that it has collected. */
interface TrackedFiles {
  unchanged: UnchangedFile[];
  folders: FoundPath[];
  untracked: FoundPath[];
}

const USUAL_UMASK = 0o022;

export async function collectWorkTree(walker: Walker, checkout: Checkout): Promise<SavedWorkTree> {
  const { repository, gitFolder, top } = checkout;
  const gitDir = realLocation(repository.gitDir);
  const index = await gitFolder.indexOf(gitDir);
  const { unchanged, folders, untracked } = await collectTracked(walker, top, index);
  await collectUntracked(walker, { gitDir: repository.gitDir, workTree: top.path }, untracked);

  const plainFiles = unchanged.filter(({ entry }) => entry.mode !== SYMLINK_MODE);
  const umask = mostCommonUmask(plainFiles);
  const oddModes = plainFiles.filter(({ entry, mode }) => mode !== defaultFileMode(entry.mode, umask));

  // A restore makes the folders of the unchanged files by itself.
  const unchangedPaths = new Set(unchanged.map(({ entry }) => entry.path));
  const impliedFolders = foldersOf(unchangedPaths);
  for (const { path, stat } of folders) {
    const isImplied = impliedFolders.has(path.slice(top.path.length + 1));
    if (!isImplied || (stat.mode & 0o7777) !== defaultFolderMode(umask)) walker.members.add(path, stat);
  }

  const changed = index.entries.filter(({ path, isCheckedOut }) => isCheckedOut && !unchangedPaths.has(path));
  const refs = await gitFolder.refsOf(gitDir);
  return {
    path: realLocation(repository.path),
    workTree: top.path,
    gitDir,
    commonDir: gitFolder.path,
    head: refs.get('HEAD'),
    ref: repository.branch === null ? undefined : HEADS + repository.branch,
    except: changed.map(({ path }) => path),
    umask,
    modes: oddModes.map(({ entry, mode }) => [entry.path, mode]),
    lfs: [],
  };
}

async function collectTracked(walker: Walker, top: FoundPath, index: IndexContents): Promise<TrackedFiles> {
  const trackedPaths = new Set(index.entries.map(({ path }) => path));
  const trackedFolders = foldersOf(trackedPaths);
  const restorable = restorableEntries(index);
  const result: TrackedFiles = { unchanged: [], folders: [], untracked: [] };

  async function walk(folder: FoundPath): Promise<void> {
    for (const found of walker.children(folder)) {
      const { path, stat } = found;
      const name = path.slice(top.path.length + 1);
      const entry = restorable.get(name);
      if (stat.isDirectory() && trackedFolders.has(name) && !isOtherCheckout(walker, path)) {
        result.folders.push(found);
        await walk(found);
      } else if (entry && (await equalsBlob(walker, found, entry))) {
        walker.members.watch(path, stat);
        result.unchanged.push({ entry, mode: stat.mode & 0o7777 });
      } else if (trackedPaths.has(name) || REPOSITORY_FOLDERS.includes(name)) {
        await walker.collect(found);
      } else {
        result.untracked.push(found);
      }
    }
  }
  await walk(top);
  return result;
}

/** The entries whose files may be left out, by path. A staged file is always kept, so that tar alone can recover it. */
function restorableEntries({
  entries,
  stagedObjects,
  unfetchedBlobs,
}: IndexContents): Map<string, ListedIndexEntry> {
  const restorable = entries.filter(
    ({ oid, isCheckedOut }) => isCheckedOut && !stagedObjects.has(oid) && !unfetchedBlobs.has(oid),
  );
  return new Map(restorable.map((entry) => [entry.path, entry]));
}

/** A bare repository that is committed, as test fixtures are, is just files. */
function isOtherCheckout(walker: Walker, folder: string): boolean {
  const layout = walker.layoutOf(folder);
  return layout !== undefined && layout.kind !== 'bare';
}

async function equalsBlob(
  walker: Walker,
  { path, stat }: FoundPath,
  entry: ListedIndexEntry,
): Promise<boolean> {
  const isSameType = entry.mode === SYMLINK_MODE ? stat.isSymbolicLink() : stat.isFile();
  if (!isSameType) return false;
  const hash = createHash(entry.oid.length === 40 ? 'sha1' : 'sha256').update(`blob ${stat.size}\0`);
  if (stat.isSymbolicLink())
    return hash.update(readlinkSync(encodeFileName(path), 'buffer')).digest('hex') === entry.oid;
  try {
    return (await digestOf(hash, { path, size: stat.size }, walker.yieldToEventLoop)) === entry.oid;
  } catch (error) {
    // The archive's writer tries again, and names the file if it still cannot be read.
    if (codeOf(error)?.startsWith('E')) return false;
    throw error;
  }
}

/** All the folders that these relative paths lie in. */
function foldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set<string>();
  for (const path of paths) {
    let folder = dirname(path);
    while (folder !== '.' && !folders.has(folder)) {
      folders.add(folder);
      folder = dirname(folder);
    }
  }
  return folders;
}

function mostCommonUmask(files: readonly UnchangedFile[]): number {
  const counts = new Map<number, number>();
  for (const { mode } of files) {
    // A umask that lets someone read a file would let them execute it too.
    const allowed = mode | ((mode & 0o444) >> 2);
    const umask = ~allowed & 0o777;
    counts.set(umask, (counts.get(umask) ?? 0) + 1);
  }
  const highestCount = Math.max(...counts.values());
  return [...counts.keys()].find((umask) => counts.get(umask) === highestCount) ?? USUAL_UMASK;
}
