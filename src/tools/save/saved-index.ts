// Prepares a work tree's index for the archive. It blanks the stat data that a restore must fill in again (see
// `src/archive/index-file.ts`). Indexes would be most of an archive, so one that just lists a tree is left out, and the
// manifest names that tree instead.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IndexAsTree, SavedWorkTree } from '../../archive/format.js';
import { GITLINK_MODE, TREE_MODE } from '../../archive/git-text.js';
import {
  type EditableEntry,
  EditableIndex,
  EXTENSION_HEADER_BYTES,
  statDataOf,
} from '../../archive/index-file.js';
import { decodeFileName } from '../../files/raw-names.js';
import type { MemberList } from './member-list.js';

const BLANK_STAT_DATA = { ctime: 0, ctimeNs: 0, mtimeNs: 0, dev: 0, ino: 0, uid: 0, gid: 0 };
const COMPARED_FIELDS = ['ctime', 'ctimeNs', 'mtime', 'mtimeNs', 'ino', 'size'] as const;
const SLASH = '/'.charCodeAt(0);

export function prepareIndex(members: MemberList, workTree: SavedWorkTree, algorithm: string): void {
  const member = members.byPath.get(`${workTree.gitDir}/index`);
  // Two work trees may share one git folder. The index then has its `content` from the first of them.
  if (member?.type !== 'file' || member.content) return;
  const index = EditableIndex.parse(readFileSync(member.path), algorithm);
  if (!index) return;

  const { times, hasOtherSizes } = blankStatData(index, workTree.workTree);
  // Git knows a file as changed by its size alone, and an index that is made from a tree has no sizes.
  const tree = hasOtherSizes ? undefined : equivalentTree(index);
  if (tree) {
    workTree.index = { tree, mode: member.mode, mtime: member.mtime, times };
    members.byPath.delete(member.path);
  } else {
    member.content = index.toBuffer();
    member.size = member.content.length;
  }
}

/** Blanks each entry that still matches its file. `hasOtherSizes` is true if some file is not of its entry's size. */
function blankStatData(
  index: EditableIndex,
  workTree: string,
): { times: IndexAsTree['times']; hasOtherSizes: boolean } {
  const mtimes: number[] = [];
  let hasOtherSizes = false;
  for (const entry of index.entries) {
    const current = statDataOf(`${workTree}/${decodeFileName(entry.name)}`);
    const matches = COMPARED_FIELDS.every((field) => current?.[field] === index.get(entry, field));
    if (matches) index.set(entry, BLANK_STAT_DATA);
    // An entry that was blank already must not pass for one that matched.
    else if (index.get(entry, 'ctime') === 0) index.set(entry, { mtime: 0 });
    mtimes.push(matches ? index.get(entry, 'mtime') : 0);

    const size = index.get(entry, 'size');
    if (index.get(entry, 'mode') !== GITLINK_MODE && size !== 0 && size !== current?.size)
      hasOtherSizes = true;
  }
  return { times: runLengthEncode(mtimes), hasOtherSizes };
}

function runLengthEncode(values: readonly number[]): IndexAsTree['times'] {
  const runs: { count: number; value: number }[] = [];
  for (const value of values) {
    const last = runs.at(-1);
    if (last?.value === value) last.count++;
    else runs.push({ count: 1, value });
  }
  return runs.map(({ count, value }) => [count, value]);
}

/** The tree from which `git read-tree` makes this very index, if there is one. */
function equivalentTree(index: EditableIndex): string | undefined {
  const { version, entries, extensions, oidBytes } = index;
  if (version !== 2 || entries.length === 0 || entries.some(({ flags }) => flags !== 0)) return undefined;
  const [cacheTree, ...otherExtensions] = extensions;
  if (cacheTree?.toString('latin1', 0, 4) !== 'TREE' || otherExtensions.length > 0) return undefined;

  // If the index has cached the tree's id, the repository has that tree. The id follows the cache's first line.
  const start = cacheTree.indexOf('\n', EXTENSION_HEADER_BYTES) + 1;
  const cached = cacheTree.subarray(start, start + oidBytes);
  return cached.equals(hashTree(index, entries, 0)) ? cached.toString('hex') : undefined;
}

/** Computes the id of the tree for one folder. The first `prefixLength` bytes of each name are that folder's path. */
function hashTree(index: EditableIndex, entries: readonly EditableEntry[], prefixLength: number): Buffer {
  const parts: Buffer[] = [];
  const addRow = (mode: number, name: Buffer, oid: Buffer): void => {
    parts.push(Buffer.from(`${mode.toString(8)} `), name, Buffer.of(0), oid);
  };
  let start = 0;
  while (start < entries.length) {
    const entry = entries[start] as EditableEntry;
    const slash = entry.name.indexOf(SLASH, prefixLength);
    let end = start + 1;
    if (slash < 0) {
      addRow(index.get(entry, 'mode'), entry.name.subarray(prefixLength), index.oidOf(entry));
    } else {
      // The index is sorted, so all entries of a subfolder follow each other.
      const subfolder = entry.name.subarray(0, slash + 1);
      while (entries[end]?.name.subarray(0, subfolder.length).equals(subfolder)) end++;
      const subtree = hashTree(index, entries.slice(start, end), subfolder.length);
      addRow(TREE_MODE, entry.name.subarray(prefixLength, slash), subtree);
    }
    start = end;
  }
  const content = Buffer.concat(parts);
  return createHash(index.algorithm).update(`tree ${content.length}\0`).update(content).digest();
}
