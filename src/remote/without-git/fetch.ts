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
import { gitMissingProblem } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import type { IsomorphicGit } from '../../git/without-git/isomorphic-git.js';
import { TransferProblem } from '../failure.js';
import type { FetchRequest } from '../transport.js';
import type { Connection } from './http.js';

function assertWhole(pack: string): void {
  const bytes = readFileSync(pack);
  if (hash('sha1', bytes.subarray(0, -20), 'buffer').equals(bytes.subarray(-20))) return;
  throw new TransferProblem('the connection broke off before the end of the pack', 'dropped');
}

/**
 * The library moves refs before it has their objects. So it fetches into a stand-in for the git folder,
 * and the real refs move only when all that they need is there.
 */
export async function fetchSafely(
  { git, store }: IsomorphicGit,
  scratch: string,
  request: Connection & Pick<FetchRequest, 'remote' | 'prune'>,
): Promise<void> {
  const { gitdir } = store;
  const before = new RefFiles(gitdir).under('refs');
  mkdirSync(`${scratch}/objects/pack`, { recursive: true });
  // Through these it knows what it need not ask for.
  for (const name of readdirSync(`${gitdir}/objects`).filter((each) => each.length === 2))
    symlinkSync(`${gitdir}/objects/${name}`, `${scratch}/objects/${name}`);
  for (const { name } of readEntries(`${gitdir}/objects/pack`))
    symlinkSync(`${gitdir}/objects/pack/${name}`, `${scratch}/objects/pack/${name}`);
  for (const name of ['HEAD', 'config', 'shallow'])
    unlessMissing(() => copyFileSync(`${gitdir}/${name}`, `${scratch}/${name}`));
  writeFileSync(`${scratch}/packed-refs`, [...before].map(([name, oid]) => `${oid} ${name}\n`).join(''));

  const tags = (await git.getConfig({ ...store, path: `remote.${request.remote}.tagopt` })) !== '--no-tags';
  const standIn = { ...store, gitdir: scratch, cache: {} };
  await git.fetch({ ...standIn, ...request, remoteRef: 'HEAD', tags });
  const packs = readEntries(`${scratch}/objects/pack`).flatMap((entry) =>
    entry.isFile() && entry.name.endsWith('.pack') ? `objects/pack/${entry.name}` : [],
  );
  for (const pack of packs) assertWhole(`${scratch}/${pack}`);
  const after = new RefFiles(scratch).under('refs');
  const moved = [...after].filter(([name, oid]) => before.get(name) !== oid && !name.endsWith('/HEAD'));
  if (moved.some(([name]) => name.startsWith(HEADS))) throw gitMissingProblem('a fetch into local branches');
  for (const [, oid] of moved) await git.readObject({ ...standIn, oid, format: 'deflated' });

  mkdirSync(`${gitdir}/objects/pack`, { recursive: true });
  // The index comes last, because it is what makes a pack count.
  for (const file of packs.flatMap((pack) => [pack, pack.replace(/pack$/, 'idx')]))
    renameSync(`${scratch}/${file}`, `${gitdir}/${file}`);
  for (const [ref, value] of moved) await git.writeRef({ ...store, ref, value, force: true });
  for (const ref of before.keys())
    if (request.prune && !after.has(ref)) await git.deleteRef({ ...store, ref });
}
