// Shares objects between a staged repository and the clone that is at its destination. The staged one borrows all that
// the clone has, so that only the rest is fetched, and in the end hands its own objects over.

import { appendFileSync, mkdirSync } from 'node:fs';
import type { SavedGitDir } from '../../../archive/format.js';
import { shallowCommits } from '../../../archive/git-text.js';
import { realLocation } from '../../../files/paths.js';
import { readEntries } from '../../../files/read.js';
import { rootOf } from '../../../files/roots.js';
import { Problem } from '../../../problem.js';
import type { Job } from '../staging/job.js';
import { isSameProject } from './clone.js';
import { addFile } from './files.js';

const OBJECT_FOLDER = /^(?:pack|[0-9a-f]{2})$/;

/** Makes the existing clone an alternate of the staged repository. Throws if that clone is not the same project. */
export async function borrowObjects(job: Job, store: SavedGitDir): Promise<void> {
  const { context, staging, inPlace } = job;
  const gitDir = staging.finalPath(store.path);
  if (!inPlace && !rootOf(context.roots, realLocation(gitDir)))
    throw new Problem('failed', `its clone ${gitDir} leads out of the roots; pass --in-place to write there`);
  if (!(await isSameProject(job, store)))
    throw new Problem('failed', `another repository is in the place of its clone, ${gitDir}; move that away`);
  staging.replaceFile(`${store.path}/objects/info/alternates`, `${JSON.stringify(`${gitDir}/objects`)}\n`);

  // The borrowed history ends where that of a shallow clone does.
  const cloneEnds = shallowCommits(gitDir);
  if (cloneEnds.length === 0) return;
  const ends = new Set([...shallowCommits(staging.directory(store.path)), ...cloneEnds]);
  staging.replaceFile(`${store.path}/shallow`, [...ends].map((oid) => `${oid}\n`).join(''));
}

/** Copies the staged repository's packs and loose objects into the existing clone. */
export function handOverObjects({ staging }: Job, { store }: { store: SavedGitDir }): void {
  const from = staging.directory(store.path);
  const to = staging.finalPath(store.path);
  for (const folder of readEntries(`${from}/objects`)) {
    if (!folder.isDirectory() || !OBJECT_FOLDER.test(folder.name)) continue;
    mkdirSync(`${to}/objects/${folder.name}`, { recursive: true });
    const files = readEntries(`${from}/objects/${folder.name}`).filter((entry) => entry.isFile());
    const names = files.map(({ name }) => `objects/${folder.name}/${name}`);
    // Git takes a pack for complete once its index is there, so the indexes go last.
    names.sort((a, b) => Number(a.endsWith('.idx')) - Number(b.endsWith('.idx')));
    for (const name of names) addFile(`${from}/${name}`, `${to}/${name}`);
  }
}

/**
 * If the existing clone is shallow, this adds to its `shallow` file the commits at which the added history is cut
 * off. A full clone is never made shallow.
 */
export function handOverShallowEnds(
  { staging }: Job,
  store: SavedGitDir,
  newCommits: ReadonlySet<string>,
): void {
  const gitDir = staging.finalPath(store.path);
  if (shallowCommits(gitDir).length === 0) return;
  for (const oid of shallowCommits(staging.directory(store.path)))
    if (newCommits.has(oid)) appendFileSync(`${gitDir}/shallow`, `${oid}\n`);
}
