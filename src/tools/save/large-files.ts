// Takes out of an item the content of git-lfs and git-annex that a remote is shown to have.

import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { SavedWorkTree } from '../../archive/format.js';
import { digestOf } from '../../files/chunks.js';
import { isUtf8Name } from '../../files/raw-names.js';
import { unpushedAnnexFiles } from '../../unsaved/large-files/annex.js';
import {
  type LfsObject,
  lfsObjectPath,
  storedLfsObjects,
  unpushedLfsObjects,
} from '../../unsaved/large-files/lfs.js';
import type { LargeFileStores } from '../../unsaved/large-files/stores.js';
import type { FileCollector } from './file-collector.js';
import type { GitFolder } from './git-folder.js';
import type { MemberList } from './member-list.js';

export async function leaveOutLfsContent(
  collector: FileCollector,
  gitFolder: GitFolder,
  stores: LargeFileStores,
): Promise<void> {
  const { context, members } = collector;
  const stored = await storedLfsObjects(context, stores);
  const unpushed = await unpushedLfsObjects(context, stores, stored);
  const unpushedOids = new Set(unpushed.map(({ oid }) => oid));
  const pushed = stored.filter(({ oid }) => !unpushedOids.has(oid));

  const pushedFiles = pushed.map(({ file }) => file);
  removeFromStore(members, pushedFiles, `${gitFolder.path}/lfs/objects`);
  for (const workTree of collector.workTrees)
    if (workTree.commonDir === gitFolder.path) await leaveOutCheckedOutCopies(collector, workTree, pushed);

  // If `lfs.storage` puts the store elsewhere, the walk has not seen it. Its unpushed part comes back in the usual place.
  for (const { file, oid, size } of unpushed) {
    if (members.byPath.has(file)) continue;
    const path = `${gitFolder.path}/lfs/${lfsObjectPath(oid)}`;
    const mtime = Math.floor(statSync(file).mtimeMs / 1000);
    members.byPath.set(path, { path, type: 'file', mode: 0o644, mtime, size, source: file });
  }
}

/** Returns the number of files that were left out. */
export async function leaveOutAnnexContent(
  { context, members }: FileCollector,
  gitFolder: GitFolder,
  stores: LargeFileStores,
): Promise<number> {
  const names = gitFolder.files.map(({ name }) => name);
  const stored = names.filter((name) => name.startsWith('annex/objects/') && isUtf8Name(name));
  if (stored.length === 0) return 0;
  const unpushed = new Set(await unpushedAnnexFiles(context, stores));
  const pushed = stored.filter((name) => !unpushed.has(`${stores.repository.commonDir}/${name}`));
  const pushedFiles = pushed.map((name) => `${gitFolder.path}/${name}`);
  removeFromStore(members, pushedFiles, `${gitFolder.path}/annex/objects`);
  return pushed.length;
}

/** A checked-out LFS file differs from its blob, which is a pointer, so the walk has collected it. */
async function leaveOutCheckedOutCopies(
  { members, yieldToEventLoop }: FileCollector,
  workTree: SavedWorkTree,
  pushed: readonly LfsObject[],
): Promise<void> {
  const sizes = new Set(pushed.map(({ size }) => size));
  const oids = new Set(pushed.map(({ oid }) => oid));
  for (const path of workTree.except) {
    const member = members.byPath.get(`${workTree.workTree}/${path}`);
    if (member?.type !== 'file' || !sizes.has(member.size)) continue;
    const oid = await digestOf(createHash('sha256'), member, yieldToEventLoop);
    if (!oids.has(oid)) continue;
    members.byPath.delete(member.path);
    workTree.lfs.push({ path, oid, size: member.size, mode: member.mode });
  }
}

/** Both tools keep each file in folders of its own, so the folders that are left empty go too. */
function removeFromStore({ byPath }: MemberList, files: readonly string[], store: string): void {
  if (files.length === 0) return;
  for (const file of files) byPath.delete(file);
  const inStore = [...byPath.values()].filter(({ path }) => path.startsWith(`${store}/`));
  const needed = new Set<string>();
  for (const { path, type } of inStore) {
    if (type === 'directory') continue;
    for (let each = path; each !== store; each = dirname(each)) needed.add(each);
  }
  for (const { path } of inStore) if (!needed.has(path)) byPath.delete(path);
}
