import { type Dirent, readdirSync, readFileSync } from 'node:fs';
import { readText } from '../../files/read.js';
import { Unproved } from '../disk/unproved.js';
import { IgnoreRules } from './ignore-rules.js';
import { FILE_TYPE, GITLINK, type Index, type IndexEntry } from './index-file.js';
import type { Settings } from './settings.js';
import { fileComparer } from './tracked-file.js';

export type Difference = { type: 'unstaged' | 'untracked' } | { type: 'submodule'; entry: IndexEntry };

/** By name, the entry of a tracked file or the contents of a tracked folder. */
type TrackedFolder = Map<string, IndexEntry | TrackedFolder>;

/** Undefined inside an ignored folder, where nothing untracked counts. */
type Rules = IgnoreRules | undefined;

function trackedTree(entries: readonly IndexEntry[]): TrackedFolder {
  const top: TrackedFolder = new Map();
  let folder = top;
  let prefix = '';
  for (const entry of entries) {
    const { path } = entry;
    const nameAt = path.lastIndexOf('/') + 1;
    // Entries are sorted, so most lie in the folder of the one before.
    if (nameAt !== prefix.length || !path.startsWith(prefix)) {
      prefix = path.slice(0, nameAt);
      folder = top;
      for (const name of prefix.split('/').slice(0, -1)) {
        const inner = folder.get(name) ?? new Map();
        if (!(inner instanceof Map)) throw new Unproved('its index has a file and a folder of one name');
        folder.set(name, inner);
        folder = inner;
      }
    }
    folder.set(path.slice(nameAt), entry);
  }
  return top;
}

function* missing(tracked: IndexEntry | TrackedFolder): Generator<Difference, void> {
  if (tracked instanceof Map) for (const inner of tracked.values()) yield* missing(inner);
  else if (!tracked.isConflicted) yield { type: 'unstaged' };
}

/**
 * How a work tree differs from its index, one item for each line of `git status --porcelain`, and its
 * submodules, which it does not enter. It reads only as far as it is iterated.
 */
export function workTreeDifferences(
  top: string,
  index: Index,
  settings: Settings,
  { contentDecides }: { contentDecides: boolean },
): Generator<Difference, void> {
  const unreadAttributeFiles: string[] = [];
  let attributes: string | undefined;
  const differs = fileComparer({
    indexWrittenSeconds: index.writtenSeconds,
    trustsFileMode: settings.trustsFileMode,
    contentDecides,
    mayConvert(content) {
      attributes ??= settings.outerAttributes();
      for (const file of unreadAttributeFiles.splice(0)) attributes += readFileSync(file, 'utf8');
      if (/filter|ident|working-tree-encoding/.test(attributes)) return true;
      return (attributes !== '' || settings.convertsLineEnds) && content.includes(0x0d);
    },
  });

  function enter(folder: string, outer: Rules): [entries: Dirent[], rules: Rules] {
    const entries = readdirSync(`${top}/${folder}`, { withFileTypes: true });
    let rules = outer;
    for (const entry of entries) {
      const { name } = entry;
      if (name.includes('\uFFFD')) throw new Unproved('a file name is not UTF-8');
      if (!name.startsWith('.git')) continue;
      const path = `${top}/${folder}${name}`;
      if (name === '.git' && folder !== '') throw new Unproved('it holds another repository');
      if (name !== '.gitignore' && name !== '.gitattributes') continue;
      if (!entry.isFile()) throw new Unproved(`a ${name} is not a plain file`);
      if (name === '.gitattributes') unreadAttributeFiles.push(path);
      else if (outer) rules = new IgnoreRules(() => readText(path) ?? '', folder, outer);
    }
    return [entries, rules];
  }

  function isUntracked(folder: string, entry: Dirent, rules: Rules): boolean {
    const path = folder + entry.name + (entry.isDirectory() ? '/' : '');
    if (!rules || rules.ignores(path)) return false;
    if (entry.isFile() || entry.isSymbolicLink()) return true;
    if (!entry.isDirectory()) throw new Unproved('it holds a socket, pipe or device');
    const [entries, inner] = enter(path, rules);
    return entries.some((each) => isUntracked(path, each, inner));
  }

  function* compare(folder: string, tracked: TrackedFolder, outer: Rules): Generator<Difference, void> {
    const [entries, rules] = enter(folder, outer);
    // Git falls back on the index's copy of a missing one.
    if (tracked.has('.gitattributes') && !entries.some(({ name }) => name === '.gitattributes')) {
      throw new Unproved('a .gitattributes was deleted');
    }
    for (const entry of entries) {
      const { name } = entry;
      const known = tracked.get(name);
      tracked.delete(name);
      if (!known) {
        if (name !== '.git' && isUntracked(folder, entry, rules)) yield { type: 'untracked' };
      } else if (entry.isDirectory() !== (known instanceof Map || (known.mode & FILE_TYPE) === GITLINK)) {
        throw new Unproved('a file and a folder have changed places');
      } else if (known instanceof Map) {
        const path = `${folder}${name}/`;
        yield* compare(path, known, rules?.ignores(path) ? undefined : rules);
      } else if (known.isConflicted) continue;
      else if (entry.isDirectory()) yield { type: 'submodule', entry: known };
      else if (differs(`${top}/${known.path}`, known)) yield { type: 'unstaged' };
    }
    yield* missing(tracked);
  }

  const outerRules = settings
    .outerIgnoreRules()
    .reduce<Rules>((weaker, text) => new IgnoreRules(() => text, '', weaker), undefined);
  return compare('', trackedTree(index.entries), outerRules);
}
