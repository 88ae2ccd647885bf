// Leaving out the content of git-lfs and git-annex that a remote is shown to have.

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

/** Both tools keep each file in folders of its own, which go with it. */
function drop({ entries }: MemberList, files: readonly string[], store: string): void {
  if (files.length === 0) return;
  for (const file of files) entries.delete(file);
  const inside = [...entries.values()].filter(({ path }) => path.startsWith(`${store}/`));
  const needed = new Set<string>();
  for (const { path } of inside.filter(({ type }) => type !== 'directory'))
    for (let above = path; above !== store; above = dirname(above)) needed.add(above);
  for (const { path } of inside) if (!needed.has(path)) entries.delete(path);
}

async function dropCheckedOut(
  { listing, breathe }: FileCollector,
  checkout: SavedWorkTree,
  held: readonly LfsObject[],
): Promise<void> {
  const [sizes, oids] = [new Set(held.map(({ size }) => size)), new Set(held.map(({ oid }) => oid))];
  for (const path of checkout.except) {
    const entry = listing.entries.get(`${checkout.workTree}/${path}`);
    if (entry?.type !== 'file' || !sizes.has(entry.size)) continue;
    const oid = await digestOf(createHash('sha256'), entry, breathe);
    if (!oids.has(oid)) continue;
    listing.entries.delete(entry.path);
    checkout.lfs.push({ path, oid, size: entry.size, mode: entry.mode });
  }
}

export async function subtractLfs(
  survey: FileCollector,
  folder: GitFolder,
  stores: LargeFileStores,
): Promise<void> {
  const { context, listing, checkouts } = survey;
  const stored = await storedLfsObjects(context, stores);
  const unheld = new Set((await unpushedLfsObjects(context, stores, stored)).map(({ oid }) => oid));
  const held = stored.filter(({ oid }) => !unheld.has(oid));
  drop(
    listing,
    held.map(({ file }) => file),
    `${folder.path}/lfs/objects`,
  );
  for (const checkout of checkouts.filter(({ commonDir }) => commonDir === folder.path))
    await dropCheckedOut(survey, checkout, held);
  // A store that `lfs.storage` puts elsewhere is not walked, so its part comes back in the usual place.
  for (const { file, oid, size } of stored.filter(
    (each) => unheld.has(each.oid) && !listing.entries.has(each.file),
  )) {
    const path = `${folder.path}/lfs/${lfsObjectPath(oid)}`;
    const mtime = Math.floor(statSync(file).mtimeMs / 1000);
    listing.entries.set(path, { path, type: 'file', mode: 0o644, mtime, size, source: file });
  }
}

/** Gives the number of files that were left out. */
export async function subtractAnnex(
  { context, listing }: FileCollector,
  folder: GitFolder,
  stores: LargeFileStores,
): Promise<number> {
  const stored = folder.files
    .map(({ below }) => below)
    .filter((below) => below.startsWith('annex/objects/') && isUtf8Name(below));
  if (stored.length === 0) return 0;
  const { commonDir } = stores.repository;
  const unheld = new Set(await unpushedAnnexFiles(context, stores));
  const held = stored.filter((below) => !unheld.has(`${commonDir}/${below}`));
  drop(
    listing,
    held.map((below) => `${folder.path}/${below}`),
    `${folder.path}/annex/objects`,
  );
  return held.length;
}
