// The content of git-lfs that no remote is shown to have.

import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isInside, realLocation } from '../../files/paths.js';
import { pathExists, readText, unlessMissing } from '../../files/read.js';
import { Config } from '../../git/disk/config.js';
import { parseConfig } from '../../git/disk/config-syntax.js';
import { layoutOfRemote } from '../../git/disk/layout.js';
import { ScratchStore } from '../remotes/scratch-store.js';
import { folderOfRemote, whyNoSecondCopy } from '../remotes/second-copy.js';
import { checkedOutContent, namedContent, type Pointer, pointerText } from './lfs-pointers.js';
import { askProgram, filesBelow, type LargeFileStores, type StoresContext } from './stores.js';

export interface LfsObject extends Pointer {
  /** In the store, or else in the work tree. */
  file: string;
}

const sizeOf = (file: string): number | undefined => unlessMissing(() => statSync(file))?.size;
export const lfsObjectPath = (oid: string): string => `objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;

const storageOf = ({ repository, config }: LargeFileStores): string =>
  resolve(repository.commonDir, config.get('lfs.storage') ?? 'lfs');

/** For `git fast-import`. It is dated 1970, so that git-lfs takes it for nothing recent. */
export function commitText(ref: string, files: readonly [name: string, text: string][]): string[] {
  const changes = files.flatMap(([name, text]) => [
    `M 100644 inline ${name}`,
    `data ${Buffer.byteLength(text)}`,
    text,
  ]);
  return [`commit ${ref}`, 'committer ggman <ggman> 1 +0000', 'data 0', ...changes, ''];
}

/**
 * git-lfs asks its server only when it prunes. So it gets a dry run in a scratch repository, whose one pushed
 * commit names just this content, with empty stand-ins to prune.
 */
async function missingOnServer(
  context: StoresContext,
  stores: LargeFileStores,
  remote: string,
  contents: readonly LfsObject[],
  ownSettings: string,
): Promise<readonly LfsObject[]> {
  const { repository, config } = stores;
  const store = await ScratchStore.open(context, repository, config, { empty: true });
  try {
    for (const { oid } of contents) {
      mkdirSync(dirname(`${store.path}/lfs/${lfsObjectPath(oid)}`), { recursive: true });
      writeFileSync(`${store.path}/lfs/${lfsObjectPath(oid)}`, '');
    }
    const quiet = ['-c', `core.hooksPath=${store.path}/hooks`];
    await store.read(
      [...quiet, 'fast-import', '--quiet'],
      [
        ...commitText('refs/heads/scratch', [['.lfsconfig', ownSettings]]),
        ...commitText(
          'refs/probe',
          contents.map((content) => [content.oid, pointerText(content)]),
        ),
      ],
    );
    const settings = [
      'lfs.storage=lfs',
      `lfs.pruneRemoteToCheck=${remote}`,
      'lfs.fetchexclude=',
      'lfs.pruneOffsetDays=0',
    ];
    const args = [
      ...quiet,
      ...settings.flatMap((each) => ['-c', each]),
      'lfs',
      'prune',
      '--dry-run',
      '--verify-remote',
    ];
    const ran = await askProgram(stores, remote, context.git.command(repository, args, store.env));
    const said = `${ran?.stdout}${ran?.stderr}`;
    const missing = contents.filter(({ oid }) => said.includes(oid));
    // Only its count of what it has found shows that it asked about all the rest.
    const verified = Number([...said.matchAll(/(\d+) verified/g)].at(-1)?.[1] ?? 0);
    return verified === contents.length - missing.length ? missing : contents;
  } finally {
    store.dispose();
  }
}

/** Those that no remote is shown to have. */
export async function unpushedLfsObjects(
  context: StoresContext,
  stores: LargeFileStores,
  all: readonly LfsObject[],
): Promise<readonly LfsObject[]> {
  const { repository, config, remotes, runTransfer: contact } = stores;
  let contents: readonly LfsObject[] = [...new Map(all.map((content) => [content.oid, content])).values()];
  if (contents.length === 0) return [];
  const ownSettings = repository.workTree
    ? (readText(`${repository.workTree}/.lfsconfig`) ?? '')
    : await context.git.read(repository, ['cat-file', 'blob', 'HEAD:.lfsconfig']).catch(() => '');
  const shared = new Config(parseConfig(ownSettings, '.lfsconfig'));
  // A dry run never starts such a program, and takes it to have everything.
  const hasOwnAgent = [...config.entries, ...config.uncertain].some(({ key }) =>
    key.endsWith('.standalonetransferagent'),
  );
  for (const remote of remotes) {
    const [server = remote] = ['lfs.url', `remote.${remote}.lfsurl`].flatMap(
      (key) => config.get(key) ?? shared.get(key) ?? [],
    );
    const setting = { repository, config, home: context.home };
    const folder = folderOfRemote(server, setting);
    if (folder) {
      const theirs =
        !whyNoSecondCopy(server, setting, stores.deletionScope) && layoutOfRemote(folder)?.commonDir;
      if (theirs)
        contents = contents.filter(({ oid, size }) => sizeOf(`${theirs}/lfs/${lfsObjectPath(oid)}`) !== size);
    } else if (contact && !hasOwnAgent && contents.length > 0)
      contents = await missingOnServer(context, stores, remote, contents, ownSettings);
  }
  return contents;
}

/** What is in the repository's store. One elsewhere serves other repositories too, and counts only where it goes along. */
export async function storedLfsObjects(
  { git }: StoresContext,
  stores: LargeFileStores,
): Promise<LfsObject[]> {
  const { repository, deletionScope: doom } = stores;
  const storage = realLocation(storageOf(stores));
  const isOwn = [repository.commonDir, repository.path].some((folder) =>
    isInside(storage, realLocation(folder)),
  );
  if (!isOwn && !doom.isMachine && !doom.folders.some((folder) => isInside(storage, folder))) return [];
  const contents = filesBelow(`${storage}/objects`)
    .filter((file) => /\/[0-9a-f]{64}$/.test(file))
    .map((file) => ({ file, oid: basename(file), size: sizeOf(file) ?? 0 }));
  if (isOwn || contents.length === 0) return contents;
  const named = await namedContent(git, repository);
  return contents.filter(({ oid }) => named.has(oid));
}

/** What is checked out, but not in the store. */
export async function looseContent({ git }: StoresContext, stores: LargeFileStores): Promise<LfsObject[]> {
  const { repository } = stores;
  const { workTree, commonDir, config } = repository;
  const isInUse =
    pathExists(`${commonDir}/lfs`) ||
    config.entries.some(({ key }) => /^(?:filter\.)?lfs\./.test(key)) ||
    /lfs/.test(`${readText(`${workTree}/.gitattributes`)}${readText(`${commonDir}/hooks/pre-push`)}`);
  if (!workTree || !isInUse) return [];
  const contents = await checkedOutContent(git, repository);
  return contents.filter(({ oid, size }) => sizeOf(`${storageOf(stores)}/${lfsObjectPath(oid)}`) !== size);
}

/** Takes out what an amend, a second `git add` or a mere `git diff` has left in the store. */
export async function withoutOrphans(
  { git }: StoresContext,
  { repository }: LargeFileStores,
  contents: readonly LfsObject[],
): Promise<readonly LfsObject[]> {
  if (contents.length === 0) return [];
  const named = await namedContent(git, repository);
  // Where not even a reflog has a pointer, the store is not what it seems.
  const isUnderstood = named.size > 0 || (await namedContent(git, repository, '--reflog')).size > 0;
  return isUnderstood ? contents.filter(({ oid }) => named.has(oid)) : contents;
}
