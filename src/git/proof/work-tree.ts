import { type Dirent, existsSync, lstatSync, readdirSync } from 'node:fs';
import { isSymlink, isTaken, readText } from '../../files/read.js';
import { Unproved } from '../disk/unproved.js';
import type { Gitlink } from '../status/facts.js';
import { Attributes } from './attributes.js';
import { FILE_TYPE, FOLDER, GITLINK, type Index, type IndexEntry } from './index-file.js';
import type { WorkTreeSettings } from './settings.js';
import { fileComparer } from './tracked-file.js';
import { type Folder, Untracked } from './untracked.js';

const WITH_TYPES = { withFileTypes: true } as const;
const NO_THROW = { throwIfNoEntry: false };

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
  const { entries } = index;
  const found = { unstaged: 0, untracked: 0, unopened: [] as Gitlink[] };
  const untracked = new Untracked(top, index, settings);
  const attributes = new Attributes(settings.ignoresCase);
  attributes.add('', () => (settings.convertsLineEnds ? '* text=auto\n' : '') + settings.outerAttributes());
  const differs = fileComparer({
    indexWrittenMs: index.writtenMs,
    trustsFileMode: settings.trustsFileMode,
    contentDecides,
    attributes,
  });
  const isDone = (): boolean => untilFirst && found.unstaged + found.untracked > 0;
  let next = 0;

  function compareFile(entry: IndexEntry, isListed: boolean): void {
    const file = `${top}/${entry.path}`;
    const stat = lstatSync(file, NO_THROW);
    if (entry.isConflicted) return;
    if (!stat) {
      // Git falls back on the index's copy of a missing one.
      if (/\.gitattributes$|\uFFFD/.test(file))
        throw new Unproved('a .gitattributes was deleted, or a name is not UTF-8');
      found.unstaged++;
    } else if (!isListed) throw new Unproved('a name is spelt differently on disk');
    else if (((stat.mode & FILE_TYPE) === FOLDER) !== (entry.mode === GITLINK))
      throw new Unproved('a file and a folder have changed places');
    else if (entry.mode !== GITLINK) found.unstaged += differs(file, stat, entry) ? 1 : 0;
    else if (existsSync(`${file}/.git`)) found.unopened.push({ path: entry.path, oid: entry.oid });
  }

  /** Takes the entries below `path`, which follow each other. */
  function compareFolder(path: string, listing: readonly Dirent[], parent?: Folder): void {
    const names = new Map<string, Dirent>();
    for (const each of listing) names.set(each.name, each);
    const folder = untracked.enter(path, names.has('.gitignore'), parent);
    if (!parent) names.delete('.git');
    if (names.has('.gitattributes'))
      attributes.add(path, () => readAttributes(`${top}/${path}.gitattributes`));

    for (let entry = entries[next]; entry?.path.startsWith(path) && !isDone(); entry = entries[next]) {
      const slash = entry.path.indexOf('/', path.length);
      if (slash < 0) {
        next++;
        compareFile(entry, names.delete(entry.path.slice(path.length)));
        continue;
      }
      const name = entry.path.slice(path.length, slash);
      const inner = `${top}/${path}${name}`;
      const listed = names.get(name);
      names.delete(name);
      if (listed ? !listed.isDirectory() : isTaken(inner))
        throw new Unproved('a folder has become a file, or is spelt differently');
      compareFolder(entry.path.slice(0, slash + 1), listed ? readdirSync(inner, WITH_TYPES) : [], folder);
    }
    for (const name of names.keys()) if (!isDone() && untracked.counts(folder, name)) found.untracked++;
  }

  compareFolder('', readdirSync(top, WITH_TYPES));
  return found;
}

function readAttributes(file: string): string {
  if (isSymlink(file)) throw new Unproved('a .gitattributes is a symlink');
  return readText(file, 'latin1') ?? '';
}
