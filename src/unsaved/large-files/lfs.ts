// The content of git-lfs that no remote is shown to have.

import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isInside, realLocation } from '../../files/paths.js';
import { pathExists, readText, unlessMissing } from '../../files/read.js';
import { Config } from '../../git/disk/config.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import { layoutOfRemote } from '../../git/disk/layout.js';
import type { Repository } from '../../git/repository.js';
import { ScratchStore } from '../remotes/scratch-store.js';
import { folderOfRemote, whyNoSecondCopy } from '../remotes/second-copy.js';
import { checkedOutContent, type Pointer, pointerText, referencedContent } from './lfs-pointers.js';
import { filesBelow, type LargeFileStores, runWithRemote, type StoresContext } from './stores.js';

export interface LfsObject extends Pointer {
  /** Where the content is: in the store, or else in the work tree. */
  file: string;
}

/** Relative to a store. */
export function lfsObjectPath(oid: string): string {
  return `objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
}

function storeOf({ repository, config }: LargeFileStores): string {
  return resolve(repository.commonDir, config.get('lfs.storage') ?? 'lfs');
}

function sizeOf(file: string): number | undefined {
  return unlessMissing(() => statSync(file))?.size;
}

function isInStore(store: string, { oid, size }: Pointer): boolean {
  return sizeOf(`${store}/${lfsObjectPath(oid)}`) === size;
}

/** The lines of a commit for `git fast-import`. It is dated 1970, so that git-lfs does not take it for recent work. */
export function commitText(ref: string, files: readonly [name: string, text: string][]): string[] {
  const changes = files.flatMap(([name, text]) => [
    `M 100644 inline ${name}`,
    `data ${Buffer.byteLength(text)}`,
    text,
  ]);
  return [`commit ${ref}`, 'committer ggman <ggman> 1 +0000', 'data 0', ...changes, ''];
}

/**
 * Git-lfs has no command that only asks its server, but `git lfs prune --verify-remote` asks about all that it would
 * delete. So we give it a dry run in a scratch repository. That has an empty stand-in for each object, and an old
 * commit that names them all.
 */
async function missingOnServer(
  context: StoresContext,
  stores: LargeFileStores,
  { remote, lfsConfig }: { remote: string; lfsConfig: string },
  objects: readonly LfsObject[],
): Promise<readonly LfsObject[]> {
  const { repository, config } = stores;
  const scratch = await ScratchStore.open(context, repository, config, { empty: true });
  try {
    for (const { oid } of objects) {
      const standIn = `${scratch.path}/lfs/${lfsObjectPath(oid)}`;
      mkdirSync(dirname(standIn), { recursive: true });
      writeFileSync(standIn, '');
    }
    const noHooks = ['-c', `core.hooksPath=${scratch.path}/hooks`];
    const headCommit = commitText('refs/heads/scratch', [['.lfsconfig', lfsConfig]]);
    const oldCommit = commitText(
      'refs/probe',
      objects.map((object) => [object.oid, pointerText(object)]),
    );
    await scratch.read([...noHooks, 'fast-import', '--quiet'], [...headCommit, ...oldCommit]);

    const settings = [
      'lfs.storage=lfs',
      `lfs.pruneRemoteToCheck=${remote}`,
      'lfs.fetchexclude=',
      'lfs.pruneOffsetDays=0',
    ];
    const configArgs = [...noHooks, ...settings.flatMap((setting) => ['-c', setting])];
    const prune = [...configArgs, 'lfs', 'prune', '--dry-run', '--verify-remote'];
    const result = await runWithRemote(stores, remote, context.git.command(repository, prune, scratch.env));
    const output = `${result?.stdout}${result?.stderr}`;
    const named = new Set(output.match(/[0-9a-f]{64}/g));
    const missing = objects.filter(({ oid }) => named.has(oid));
    // Only its count of the verified objects shows that it has asked about all the others.
    const verified = Number([...output.matchAll(/(\d+) verified/g)].at(-1)?.[1] ?? 0);
    return verified === objects.length - missing.length ? missing : objects;
  } finally {
    scratch.dispose();
  }
}

/** The text of the project's `.lfsconfig`, which may name the server. */
async function readLfsConfig({ git }: StoresContext, repository: Repository): Promise<string> {
  if (repository.workTree) return readText(`${repository.workTree}/.lfsconfig`) ?? '';
  return git.read(repository, ['cat-file', 'blob', 'HEAD:.lfsconfig']).catch(() => '');
}

/** Those of these objects that no remote is shown to have, each once. */
export async function unpushedLfsObjects(
  context: StoresContext,
  stores: LargeFileStores,
  objects: readonly LfsObject[],
): Promise<readonly LfsObject[]> {
  const { repository, config, remotes, runTransfer, deletionScope } = stores;
  if (objects.length === 0) return [];
  const lfsConfig = await readLfsConfig(context, repository);
  const projectConfig = new Config(parseConfig(lfsConfig, '.lfsconfig'));
  const setting = (key: string): string | undefined => config.get(key) ?? projectConfig.get(key);
  // A dry run never starts a standalone transfer agent, and takes it to have everything.
  const hasAgent = [...config.entries, ...config.uncertain].some(({ key }) =>
    key.endsWith('.standalonetransferagent'),
  );
  const lookup = { repository, config, home: context.home };

  let unpushed: readonly LfsObject[] = [...new Map(objects.map((object) => [object.oid, object])).values()];
  for (const remote of remotes) {
    if (unpushed.length === 0) break;
    const server = setting('lfs.url') ?? setting(`remote.${remote}.lfsurl`) ?? remote;
    const folder = folderOfRemote(server, lookup);
    if (folder) {
      const layout = whyNoSecondCopy(server, lookup, deletionScope) ? undefined : layoutOfRemote(folder);
      if (layout) unpushed = unpushed.filter((object) => !isInStore(`${layout.commonDir}/lfs`, object));
    } else if (runTransfer && !hasAgent) {
      unpushed = await missingOnServer(context, stores, { remote, lfsConfig }, unpushed);
    }
  }
  return unpushed;
}

/** What is in the repository's store. A store elsewhere serves other repositories too, and counts only if it is deleted too. */
export async function storedLfsObjects(
  { git }: StoresContext,
  stores: LargeFileStores,
): Promise<LfsObject[]> {
  const { repository, deletionScope } = stores;
  const store = realLocation(storeOf(stores));
  const isOwnStore = [repository.commonDir, repository.path].some((folder) =>
    isInside(store, realLocation(folder)),
  );
  const isDeletedToo =
    deletionScope.isMachine || deletionScope.folders.some((folder) => isInside(store, folder));
  if (!isOwnStore && !isDeletedToo) return [];
  const objects = filesBelow(`${store}/objects`)
    .filter((file) => /\/[0-9a-f]{64}$/.test(file))
    .map((file) => ({ file, oid: basename(file), size: sizeOf(file) ?? 0 }));
  if (isOwnStore || objects.length === 0) return objects;
  const referenced = await referencedContent(git, repository);
  return objects.filter(({ oid }) => referenced.has(oid));
}

function usesLfs({ workTree, commonDir, config }: Repository): boolean {
  if (pathExists(`${commonDir}/lfs`) || config.entries.some(({ key }) => /^(?:filter\.)?lfs\./.test(key)))
    return true;
  return [`${workTree}/.gitattributes`, `${commonDir}/hooks/pre-push`].some((file) =>
    readText(file)?.includes('lfs'),
  );
}

/** What is checked out, but not in the store. */
export async function contentOnlyInWorkTree(
  { git }: StoresContext,
  stores: LargeFileStores,
): Promise<LfsObject[]> {
  const { repository } = stores;
  if (!repository.workTree || !usesLfs(repository)) return [];
  const store = storeOf(stores);
  return (await checkedOutContent(git, repository)).filter((object) => !isInStore(store, object));
}

/** Leaves out the objects that no pointer names, as after an amend, a second `git add` or a mere `git diff`. */
export async function withoutOrphans(
  { git }: StoresContext,
  { repository }: LargeFileStores,
  objects: readonly LfsObject[],
): Promise<readonly LfsObject[]> {
  if (objects.length === 0) return [];
  const referenced = await referencedContent(git, repository);
  // If not even a reflog leads to a pointer, we do not understand what the store is for, and all of it counts.
  const hasPointers =
    referenced.size > 0 || (await referencedContent(git, repository, { withReflogs: true })).size > 0;
  return hasPointers ? objects.filter(({ oid }) => referenced.has(oid)) : objects;
}
