// The content of git-lfs and git-annex, which a push of the commits need not have taken along.

import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isInside } from '../../files/paths.js';
import { isTaken, readEntries, unlessMissing } from '../../files/read.js';
import type { Config } from '../../git/disk/config.js';
import { layoutOfRemote } from '../../git/disk/layout.js';
import { linesOf, UNTRANSLATED } from '../../git/git.js';
import { remotesOf } from '../../git/remotes.js';
import { unattendedEnvironment } from '../../git/unattended.js';
import type { Contact } from '../transfers.js';
import type { Finding, Subject } from './subject.js';

/** These programs tell us of no progress, and may have thousands of files to ask about. */
const ASKING_MS = 600_000;
const ANNEX_ESCAPES: Record<string, string> = { '&a': '&', '&s': '%', '&c': ':', '%': '/' };

export interface Stores {
  /** The user's too. */
  config: Config;
  /** Undefined where no remote is to be asked. */
  contact: Contact | undefined;
  /** The folder of a remote that is on this machine. */
  folderOf: (remote: string) => string | undefined;
  isDoomed: (remote: string) => boolean;
  scratch: () => Promise<string>;
  timeoutSeconds: number | undefined;
}

/** Relative to the folder. */
function filesBelow(folder: string, prefix = ''): string[] {
  return readEntries(`${folder}/${prefix}`).flatMap((entry) =>
    entry.isDirectory() ? filesBelow(folder, `${prefix}${entry.name}/`) : prefix + entry.name,
  );
}

const sizeOf = (file: string): number | undefined => unlessMissing(() => statSync(file))?.size;

/** Gives the output of a program that succeeded. */
function askProgram(
  { reader, repository }: Subject,
  stores: Stores,
  remote: string,
  args: string[],
  input?: string,
): Promise<string> | undefined {
  const { contact, timeoutSeconds } = stores;
  const command = reader.sources.git.command(repository, args, {
    ...UNTRANSLATED,
    ...unattendedEnvironment({}),
    GIT_OPTIONAL_LOCKS: '0',
  });
  const timeoutMs = timeoutSeconds === undefined ? ASKING_MS : timeoutSeconds * 1000;
  return contact?.(remote, (_transport, line) => line.run({ ...command, input, timeoutMs })).then(
    ({ code, stdout }) => (code === 0 ? stdout : ''),
    () => '',
  );
}

/** git-lfs asks its server only when it prunes. It gets a dry run, and only empty stand-ins to prune. */
async function hasLfsOnServer(
  subject: Subject,
  stores: Stores,
  remote: string,
  files: readonly string[],
): Promise<boolean> {
  if (!stores.contact) return false;
  const storage = await stores.scratch();
  for (const file of files) {
    mkdirSync(dirname(`${storage}/objects/${file}`), { recursive: true });
    writeFileSync(`${storage}/objects/${file}`, '');
  }
  const settings = [
    `lfs.storage=${storage}`,
    `lfs.pruneRemoteToCheck=${remote}`,
    'lfs.fetchexclude=',
  ].flatMap((each) => ['-c', each]);
  const output = await askProgram(subject, stores, remote, [
    ...settings,
    'lfs',
    'prune',
    '--dry-run',
    '--force',
    '--verify-remote',
  ]);
  return /\b0 retained/.test([...(output ?? '').matchAll(/\d+ retained/g)].at(-1)?.[0] ?? '');
}

async function unsavedLfs(subject: Subject, stores: Stores, remotes: readonly string[]): Promise<number> {
  const { commonDir, workTree } = subject.repository;
  const { config } = stores;
  const objects = resolve(commonDir, config.get('lfs.storage') ?? 'lfs', 'objects');
  // A store elsewhere stays, and serves other repositories too.
  if (!isInside(objects, commonDir) && !isInside(objects, subject.repository.path)) return 0;
  let files = filesBelow(objects).filter((file) => /\/[0-9a-f]{64}$/.test(file));
  const hasOwnServer = config.mayHave('lfs.url') || isTaken(`${workTree}/.lfsconfig`);
  for (const remote of remotes) {
    if (files.length === 0) break;
    const folder =
      hasOwnServer || config.mayHave(`remote.${remote}.lfsurl`) ? undefined : stores.folderOf(remote);
    const theirs = folder && layoutOfRemote(folder)?.commonDir;
    if (folder)
      files = files.filter(
        (file) => sizeOf(`${theirs}/lfs/objects/${file}`) !== sizeOf(`${objects}/${file}`),
      );
    else if (await hasLfsOnServer(subject, stores, remote, files)) files = [];
  }
  return files.length;
}

async function unsavedAnnex(subject: Subject, stores: Stores, remotes: readonly string[]): Promise<number> {
  const { commonDir, config } = subject.repository;
  let keys = filesBelow(`${commonDir}/annex/objects`).map((file) =>
    basename(file).replace(/&[asc]|%/g, (code) => ANNEX_ESCAPES[code] ?? code),
  );
  // In a repository or with a remote that it has not met yet, git-annex would start to write.
  const known = config.mayHave('annex.uuid')
    ? config.named('remote', 'annex-uuid').map(({ subsection }) => subsection)
    : [];
  for (const remote of known.filter(
    (name) => remotes.includes(name) || !remotesOf(subject.repository).has(name),
  )) {
    if (keys.length === 0 || stores.isDoomed(remote)) continue;
    const args = [
      '-c',
      'annex.merge-annex-branches=false',
      '-c',
      'annex.alwayscommit=false',
      'annex',
      'checkpresentkey',
      '--batch',
      remote,
    ];
    const answers = linesOf((await askProgram(subject, stores, remote, args, `${keys.join('\n')}\n`)) ?? '');
    if (answers.length === keys.length) keys = keys.filter((_key, index) => answers[index] !== '1');
  }
  return keys.length;
}

export async function largeFiles(subject: Subject, stores: Stores): Promise<Finding[]> {
  if (!subject.ownsRefs) return [];
  const lost = (await subject.holdings())?.lost ?? [];
  const remotes = [...remotesOf(subject.repository).keys()].filter((remote) => !lost.includes(remote));
  const counts = [
    [await unsavedLfs(subject, stores, remotes), 'LFS', 'git lfs push --all REMOTE'],
    [await unsavedAnnex(subject, stores, remotes), 'git-annex', 'git annex copy --all --to REMOTE'],
  ] as const;
  return counts.flatMap(([count, system, cure]) =>
    count > 0
      ? {
          kind: 'large-files',
          detail: `${system} content that no remote is shown to have`,
          cure: cure.replace('REMOTE', remotes[0] ?? 'REMOTE'),
        }
      : [],
  );
}
