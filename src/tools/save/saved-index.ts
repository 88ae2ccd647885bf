// An index remembers each file's inode and times, by which git knows it unchanged without reading it. A restored
// file has others. So saving blanks those that hold, and restoring fills them in, and git's view stays as it was.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { SavedWorkTree } from '../../archive/format.js';
import { EditableIndex, type StoredEntry, statDataOf } from '../../archive/index-file.js';
import { GITLINK } from '../../archive/isolated-git.js';
import { decodeFileName } from '../../files/raw-names.js';
import type { MemberList } from './member-list.js';

const BLANK = { ctime: 0, ctimeNs: 0, mtimeNs: 0, dev: 0, ino: 0, uid: 0, gid: 0 };
const COMPARED = ['ctime', 'ctimeNs', 'mtime', 'mtimeNs', 'ino', 'size'] as const;
const SLASH = 0x2f;

/** The id of the tree that these entries make, once so many bytes are taken from the start of their names. */
function treeOf(index: EditableIndex, entries: readonly StoredEntry[], skipped: number): Buffer {
  const rows: Buffer[] = [];
  for (let at = 0, end = 1; at < entries.length; at = end++) {
    const entry = entries[at] as StoredEntry;
    const slash = entry.name.indexOf(SLASH, skipped);
    const prefix = entry.name.subarray(0, slash + 1);
    while (slash >= 0 && entries[end]?.name.subarray(0, slash + 1).equals(prefix)) end++;
    rows.push(
      Buffer.from(slash < 0 ? `${index.get(entry, 'mode').toString(8)} ` : '40000 '),
      entry.name.subarray(skipped, slash < 0 ? undefined : slash),
      Buffer.of(0),
      slash < 0 ? index.oidOf(entry) : treeOf(index, entries.slice(at, end), slash + 1),
    );
  }
  const tree = Buffer.concat(rows);
  return createHash(index.algorithm).update(`tree ${tree.length}\0`).update(tree).digest();
}

/** The tree of which `git read-tree` makes this very index, if there is one. That it is cached shows that git has it. */
function wholeTreeOf(index: EditableIndex): string | undefined {
  const { version, entries, extensions, oidBytes } = index;
  const [cache, ...others] = extensions;
  if (version !== 2 || entries.some(({ flags }) => flags !== 0) || others.length > 0) return undefined;
  if (cache?.toString('latin1', 0, 4) !== 'TREE' || entries.length === 0) return undefined;
  const tree = treeOf(index, entries, 0);
  const start = cache.indexOf('\n', 8) + 1;
  return cache.subarray(start, start + oidBytes).equals(tree) ? tree.toString('hex') : undefined;
}

/** Blanks the index of a checkout, or leaves it out where it is just a tree: indexes would be most of an archive. */
export function takeIndex(listing: MemberList, checkout: SavedWorkTree, algorithm: string): void {
  const member = listing.entries.get(`${checkout.gitDir}/index`);
  const index =
    member?.type === 'file' && !member.content && EditableIndex.parse(readFileSync(member.path), algorithm);
  if (!index) return;
  const times: [count: number, mtime: number][] = [];
  // By a size that differs, git knows a file as changed without a look.
  let needsSizes = false;
  for (const entry of index.entries) {
    const now = statDataOf(`${checkout.workTree}/${decodeFileName(entry.name)}`);
    const holds = COMPARED.every((field) => now?.[field] === index.get(entry, field));
    if (holds) index.set(entry, BLANK);
    // One that was blank already must not pass for one that holds.
    else if (index.get(entry, 'ctime') === 0) index.set(entry, { mtime: 0 });
    needsSizes ||= index.get(entry, 'mode') !== GITLINK && ![0, now?.size].includes(index.get(entry, 'size'));
    const [last, mtime] = [times.at(-1), holds ? index.get(entry, 'mtime') : 0];
    if (last?.[1] === mtime) last[0]++;
    else times.push([1, mtime]);
  }
  const tree = needsSizes ? undefined : wholeTreeOf(index);
  if (tree) {
    checkout.index = { tree, mode: member.mode, mtime: member.mtime, times };
    listing.entries.delete(member.path);
  } else {
    member.content = index.toBuffer();
    member.size = member.content.length;
  }
}
