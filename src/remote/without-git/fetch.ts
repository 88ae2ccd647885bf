// A fetch with isomorphic-git that leaves the repository whole if it breaks off.
//
// The library moves refs before it has their objects. So it fetches into a stand-in for the git folder, and the real
// refs move only when all that they need is there.
import { hash } from 'node:crypto';
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { readEntries, unlessMissing } from '../../files/read.js';
import { RefFiles } from '../../git/disk/ref-files.js';
import type { Refs } from '../../git/disk/refs.js';
import { gitMissingProblem } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import type { IsomorphicGit } from '../../git/without-git/isomorphic-git.js';
import { TransferProblem } from '../failure.js';
import type { FetchRequest } from '../transport.js';
import type { Connection } from './http.js';

const SHA1_BYTES = 20;

/** A pack ends with the checksum of all that is before it. */
function assertPackIsWhole(pack: string): void {
  const bytes = readFileSync(pack);
  const checksum = hash('sha1', bytes.subarray(0, -SHA1_BYTES), 'buffer');
  if (checksum.equals(bytes.subarray(-SHA1_BYTES))) return;
  throw new TransferProblem('the connection broke off before the end of the pack', 'dropped');
}

/** Fills `standIn` with a copy of the refs, and links to the objects, so that the library asks only for what is new. */
function prepareStandIn(gitDir: string, standIn: string, refs: Refs): void {
  const link = (path: string): void => symlinkSync(`${gitDir}/${path}`, `${standIn}/${path}`);
  mkdirSync(`${standIn}/objects/pack`, { recursive: true });
  const looseFolders = readdirSync(`${gitDir}/objects`).filter((name) => name.length === 2);
  for (const name of looseFolders) link(`objects/${name}`);
  for (const { name } of readEntries(`${gitDir}/objects/pack`)) link(`objects/pack/${name}`);
  for (const name of ['HEAD', 'config', 'shallow'])
    unlessMissing(() => copyFileSync(`${gitDir}/${name}`, `${standIn}/${name}`));
  writeFileSync(`${standIn}/packed-refs`, [...refs].map(([name, oid]) => `${oid} ${name}\n`).join(''));
}

/** The packs that the fetch has brought, as paths below the git folder. The older ones are links. */
function newPacksIn(standIn: string): string[] {
  return readEntries(`${standIn}/objects/pack`)
    .filter((entry) => entry.isFile() && entry.name.endsWith('.pack'))
    .map(({ name }) => `objects/pack/${name}`);
}

/** `standIn` is an empty folder on the same file system as the repository. */
export async function fetchSafely(
  { git, store }: IsomorphicGit,
  standIn: string,
  request: Connection & Pick<FetchRequest, 'remote' | 'prune'>,
): Promise<void> {
  const gitDir = store.gitdir;
  const before = new RefFiles(gitDir).under('refs');
  prepareStandIn(gitDir, standIn, before);
  const tagOption = await git.getConfig({ ...store, path: `remote.${request.remote}.tagopt` });
  const standInStore = { ...store, gitdir: standIn, cache: {} };
  await git.fetch({ ...standInStore, ...request, remoteRef: 'HEAD', tags: tagOption !== '--no-tags' });

  const packs = newPacksIn(standIn);
  for (const pack of packs) assertPackIsWhole(`${standIn}/${pack}`);
  const after = new RefFiles(standIn).under('refs');
  const moved = [...after].filter(([name, oid]) => before.get(name) !== oid && !name.endsWith('/HEAD'));
  if (moved.some(([name]) => name.startsWith(HEADS))) throw gitMissingProblem('a fetch into local branches');
  // This throws if an object has not come.
  for (const [, oid] of moved) await git.readObject({ ...standInStore, oid, format: 'deflated' });

  mkdirSync(`${gitDir}/objects/pack`, { recursive: true });
  for (const pack of packs) {
    // The index comes last, because it is what makes git read a pack.
    for (const file of [pack, pack.replace(/pack$/, 'idx')])
      renameSync(`${standIn}/${file}`, `${gitDir}/${file}`);
  }
  for (const [ref, value] of moved) await git.writeRef({ ...store, ref, value, force: true });
  if (!request.prune) return;
  const gone = [...before.keys()].filter((ref) => !after.has(ref));
  for (const ref of gone) await git.deleteRef({ ...store, ref });
}
