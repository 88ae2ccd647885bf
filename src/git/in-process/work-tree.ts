import { existsSync, lstatSync, type Stats } from 'node:fs';
import { NeedsGit } from '../disk/needs-git.js';
import type { Gitlink } from '../status/facts.js';
import { Attributes } from './attributes.js';
import { Folder, listingOf } from './folder.js';
import { FILE_TYPE, FOLDER, GITLINK, type Index } from './index-file.js';
import type { WorkTreeSettings } from './settings.js';
import { fileComparer } from './tracked-file.js';
import { Untracked } from './untracked.js';

const IF_THERE = { throwIfNoEntry: false } as const;
const statOf = (path: string): Stats | undefined => lstatSync(path, IF_THERE);

export interface Reading {
  /** Stop at the first difference. */
  untilFirst: boolean;
  contentDecides: boolean;
}

/** How a work tree differs from its index, counted as the lines of `git status --porcelain`. It enters no submodule. */
export function compareWorkTree(
  top: string,
  index: Index,
  settings: WorkTreeSettings,
  { untilFirst, contentDecides }: Reading,
): { unstaged: number; untracked: number; unopened: Gitlink[] } {
  const { paths, isSettled } = index;
  const found = { unstaged: 0, untracked: 0, unopened: [] as Gitlink[] };
  const untracked = new Untracked(top, index, settings);
  const differs = fileComparer({
    indexWrittenMs: index.writtenMs,
    trustsFileMode: settings.trustsFileMode,
    contentDecides,
    attributes: new Attributes(top, settings),
  });
  const prefix = `${top}/`;
  let isDone = false;
  let next = 0;

  function count(kind: 'unstaged' | 'untracked'): void {
    found[kind]++;
    isDone = untilFirst;
  }

  function compareFile(path: string, folder: Folder, isListed: boolean): void {
    const place = next++;
    const file = prefix + path;
    const stat = statOf(file);
    if (stat && isListed && isSettled(place, stat)) return;
    const entry = index.entry(place);
    if (entry.isConflicted) return;
    if (path.includes('\uFFFD')) throw new NeedsGit('a file name may not be UTF-8');
    if (!stat) {
      // Git falls back on the index's copy of a missing one.
      if (path.endsWith('.gitattributes')) throw new NeedsGit('a .gitattributes was deleted');
      count('unstaged');
    } else if (!isListed) throw new NeedsGit('a name is spelt differently on disk');
    else if (((stat.mode & FILE_TYPE) === FOLDER) !== (entry.mode === GITLINK))
      throw new NeedsGit('a file and a folder have changed places');
    else if (entry.mode !== GITLINK) {
      if (differs(file, stat, entry, folder)) count('unstaged');
    } else if (existsSync(`${file}/.git`)) found.unopened.push({ path, oid: entry.oid });
  }

  function enter(parent: Folder, name: string): Folder {
    const path = parent.path + name;
    const place = parent.take(name);
    if (place === undefined || !parent.isSurelyFolder(place)) {
      const stat = statOf(prefix + path);
      if (!stat) return new Folder(`${path}/`, [], parent);
      if (place === undefined || (stat.mode & FILE_TYPE) !== FOLDER)
        throw new NeedsGit('a folder has become a file, or is spelt differently');
    }
    return new Folder(`${path}/`, listingOf(prefix + path), parent);
  }

  /** Takes the entries below the folder, which follow each other. */
  function compareFolder(folder: Folder): void {
    const start = folder.path;
    for (let path = paths[next]; path?.startsWith(start) && !isDone; path = paths[next]) {
      const slash = path.indexOf('/', start.length);
      if (slash < 0) compareFile(path, folder, folder.take(path.slice(start.length)) !== undefined);
      else compareFolder(enter(folder, path.slice(start.length, slash)));
    }
    if (folder.isUsedUp) return;
    for (const name of folder.untaken()) if (!isDone && untracked.counts(folder, name)) count('untracked');
  }

  const root = new Folder('', listingOf(top));
  root.take('.git');
  compareFolder(root);
  return found;
}
