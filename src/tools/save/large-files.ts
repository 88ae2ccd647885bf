// Leaving out the content of git-lfs and git-annex that a remote is shown to have.

import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Checkout } from '../../archive/format.js';
import { digestOf } from '../../files/chunks.js';
import { isPlainText } from '../../files/raw-names.js';
import { unheldAnnexFiles } from '../../unsaved/annex.js';
import type { Stores } from '../../unsaved/large-stores.js';
import { type Content, placeOf, storedContent, unheldContent } from '../../unsaved/lfs.js';
import type { GitFolder } from './git-folder.js';
import type { Listing } from './listing.js';
import type { Survey } from './survey.js';

/** Both tools keep each file in folders of its own, which go with it. */
function drop({ entries }: Listing, files: readonly string[], store: string): void {
  if (files.length === 0) return;
  for (const file of files) entries.delete(file);
  const inside = [...entries.values()].filter(({ path }) => path.startsWith(`${store}/`));
  const needed = new Set<string>();
  for (const { path } of inside.filter(({ type }) => type !== 'directory'))
    for (let above = path; above !== store; above = dirname(above)) needed.add(above);
  for (const { path } of inside) if (!needed.has(path)) entries.delete(path);
}

async function dropCheckedOut(
  { listing, breathe }: Survey,
  checkout: Checkout,
  held: readonly Content[],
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

export async function subtractLfs(survey: Survey, folder: GitFolder, stores: Stores): Promise<void> {
  const { context, listing, checkouts } = survey;
  const stored = await storedContent(context, stores);
  const unheld = new Set((await unheldContent(context, stores, stored)).map(({ oid }) => oid));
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
    const path = `${folder.path}/lfs/${placeOf(oid)}`;
    const mtime = Math.floor(statSync(file).mtimeMs / 1000);
    listing.entries.set(path, { path, type: 'file', mode: 0o644, mtime, size, source: file });
  }
}

/** Gives the number of files that were left out. */
export async function subtractAnnex(
  { context, listing }: Survey,
  folder: GitFolder,
  stores: Stores,
): Promise<number> {
  const stored = folder.files
    .map(({ below }) => below)
    .filter((below) => below.startsWith('annex/objects/') && isPlainText(below));
  if (stored.length === 0) return 0;
  const { commonDir } = stores.repository;
  const unheld = new Set(await unheldAnnexFiles(context, stores));
  const held = stored.filter((below) => !unheld.has(`${commonDir}/${below}`));
  drop(
    listing,
    held.map((below) => `${folder.path}/${below}`),
    `${folder.path}/annex/objects`,
  );
  return held.length;
}
