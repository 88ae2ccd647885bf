// A work tree, less the files that are their blobs byte for byte, and the bulk of what is ignored.

import { createHash } from 'node:crypto';
import { readlinkSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import type { SavedWorkTree } from '../../archive/format.js';
import { type ListedIndexEntry, pathFrom, quotedPath, SYMLINK } from '../../archive/isolated-git.js';
import type { Needs } from '../../context/context.js';
import { digestOf } from '../../files/chunks.js';
import { isInside, realLocation } from '../../files/paths.js';
import { encodeFileName } from '../../files/raw-names.js';
import type { Layout } from '../../git/disk/layout.js';
import { linesOf } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import type { GitFolder } from './git-folder.js';
import type { MemberList } from './member-list.js';

const LARGEST_IGNORED = 2 ** 20;

/** What a work tree needs of the walk that found it. */
interface Walk {
  context: Needs<'git' | 'home'>;
  options: { ignored?: boolean };
  listing: MemberList;
  left: string[];
  breathe: () => Promise<void> | undefined;
  children: (folder: string, stat: Stats) => Iterable<Found>;
  layoutOf: (folder: string) => Layout | undefined;
  visit: (path: string, stat: Stats) => Promise<void>;
  search: (folder: string) => Promise<void>;
}

interface Site {
  repository: Repository;
  folder: GitFolder;
  workTree: string;
  stat: Stats;
}

type Found = [path: string, stat: Stats];

/** No conversion or filter comes into it, so a restore depends on none. */
async function isBlob(
  { breathe }: Walk,
  [path, stat]: Found,
  { mode, oid }: ListedIndexEntry,
): Promise<boolean> {
  const hash = createHash(oid.length === 40 ? 'sha1' : 'sha256').update(`blob ${stat.size}\0`);
  if (mode === SYMLINK)
    return (
      stat.isSymbolicLink() && hash.update(readlinkSync(encodeFileName(path), 'buffer')).digest('hex') === oid
    );
  return stat.isFile() && (await digestOf(hash, { path, size: stat.size }, breathe)) === oid;
}

function foldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set<string>();
  for (const path of paths)
    for (let folder = dirname(path); folder !== '.' && !folders.has(folder); folder = dirname(folder))
      folders.add(folder);
  return folders;
}

/** The umask that explains the most of these modes. */
function usualUmask(modes: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const umask of modes.map((mode) => ~(mode | ((mode & 0o444) >> 2)) & 0o777))
    counts.set(umask, (counts.get(umask) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0] ?? 0o022;
}

async function ignoredAmong({ context }: Walk, site: Site, paths: Iterable<string>): Promise<Set<string>> {
  const { workTree, repository } = site;
  // With the dot, a name that starts with a colon is no magic.
  const input = [...new Set(paths)].map((path) => quotedPath(`.${path.slice(workTree.length)}`));
  const env = { GIT_DIR: repository.gitDir, GIT_WORK_TREE: workTree, GIT_LITERAL_PATHSPECS: '0' };
  const args = ['-c', 'core.quotePath=true', 'check-ignore', '--no-index', '--stdin'];
  const output = await context.git.read({ path: workTree }, args, { input, env, alsoFine: 1 });
  return new Set(linesOf(output).map((line) => workTree + pathFrom(line).slice(1)));
}

/** It goes down a level at a time, so that git is asked once for each, and never about the inside of an ignored folder. */
async function takeUntracked(walk: Walk, site: Site, untracked: Found[]): Promise<void> {
  for (let level = untracked; level.length > 0; ) {
    const folders = level.map(([path]) => dirname(path)).filter((folder) => folder !== site.workTree);
    const ignored = await ignoredAmong(walk, site, [...level.map(([path]) => path), ...folders]);
    const next: Found[] = [];
    for (const [path, stat] of level) {
      const isSmall = !stat.isDirectory() && stat.size <= LARGEST_IGNORED && !ignored.has(dirname(path));
      if (stat.isDirectory() && walk.layoutOf(path)) await walk.visit(path, stat);
      else if (ignored.has(path) && !isSmall) {
        walk.left.push(stat.isDirectory() ? `${path}/` : path);
        if (stat.isDirectory()) await walk.search(path);
      } else {
        walk.listing.keep(path, stat);
        if (stat.isDirectory()) for (const each of walk.children(path, stat)) next.push(each);
      }
    }
    level = next;
  }
}

export async function takeWorkTree(walk: Walk, site: Site): Promise<SavedWorkTree> {
  const { repository, folder, workTree } = site;
  const { listing } = walk;
  const gitDir = realLocation(repository.gitDir);
  const { entries, staged, lacking } = await folder.indexOf(gitDir);
  const tracked = new Set(entries.map(({ path }) => path));
  const trackedFolders = foldersOf(tracked);
  const except = new Map(entries.filter(({ isWritten }) => isWritten).map((entry) => [entry.path, entry]));
  const same: { name: string; mode: number; entry: ListedIndexEntry }[] = [];
  const folders: Found[] = [];
  const untracked: Found[] = [];

  async function takeTracked(top: Found): Promise<void> {
    for (const found of walk.children(...top)) {
      const [path, stat] = found;
      const name = path.slice(workTree.length + 1);
      const entry = except.get(name);
      // A bare repository that is committed, as a test fixture, is just files.
      if (
        stat.isDirectory() &&
        trackedFolders.has(name) &&
        (walk.layoutOf(path)?.kind ?? 'bare') === 'bare'
      ) {
        folders.push(found);
        await takeTracked(found);
      } else if (
        entry &&
        !staged.has(entry.oid) &&
        !lacking.has(entry.oid) &&
        (await isBlob(walk, found, entry))
      ) {
        listing.watch(path, stat);
        except.delete(name);
        same.push({ name, mode: stat.mode & 0o7777, entry });
      } else if (name === '.git' || tracked.has(name)) await walk.visit(path, stat);
      else untracked.push(found);
    }
  }
  await takeTracked([workTree, site.stat]);

  // The work tree of dotfiles is a whole home, most of which was never meant to be tracked.
  if (isInside(realLocation(walk.context.home), workTree))
    for (const [path, stat] of untracked) walk.left.push(stat.isDirectory() ? `${path}/` : path);
  else if (walk.options.ignored) for (const found of untracked) await walk.visit(...found);
  else await takeUntracked(walk, site, untracked);

  const files = same.filter(({ entry }) => entry.mode !== SYMLINK);
  const umask = usualUmask(files.map(({ mode }) => mode));
  const implied = foldersOf(same.map(({ name }) => name));
  for (const [path, stat] of folders)
    if (!implied.has(path.slice(workTree.length + 1)) || (stat.mode & 0o7777) !== (0o777 & ~umask))
      listing.keep(path, stat);
  return {
    path: realLocation(repository.path),
    workTree,
    gitDir,
    commonDir: folder.path,
    head: (await folder.refsOf(gitDir)).get('HEAD'),
    ref: repository.branch === null ? undefined : HEADS + repository.branch,
    except: [...except.keys()],
    umask,
    modes: files
      .filter(({ mode, entry }) => mode !== ((entry.mode & 0o100 ? 0o777 : 0o666) & ~umask))
      .map(({ name, mode }) => [name, mode]),
    lfs: [],
  };
}
