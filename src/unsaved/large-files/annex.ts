// The content of git-annex that no remote is shown to have, by `git annex checkpresentkey`.

import { basename } from 'node:path';
import { layoutOfRemote } from '../../git/disk/layout.js';
import { linesOf } from '../../git/git.js';
import { remotesOf } from '../../git/remotes.js';
import { readOwnConfig } from '../../git/repository.js';
import { LEAVE_ANNEX_BRANCH } from '../../git/status/work-tree-from-git.js';
import { folderOfRemote, whyNoSecondCopy } from '../remotes/second-copy.js';
import { filesBelow, type LargeFileStores, runWithRemote, type StoresContext } from './stores.js';

/** Git-annex names each file in its store after the content's key, with these escapes. */
const KEY_ESCAPES: Record<string, string> = { '&a': '&', '&s': '%', '&c': ':', '%': '/' };

function keyOf(file: string): string {
  return basename(file).replace(/&[asc]|%/g, (code) => KEY_ESCAPES[code] ?? code);
}

/** The second copies that git-annex has met. With any other remote, or in a new repository, it would start to write. */
function knownRemotes({ home }: StoresContext, stores: LargeFileStores): string[] {
  const { repository, config, remotes, deletionScope } = stores;
  if (!repository.config.mayHave('annex.uuid')) return [];
  const gitRemotes = remotesOf(repository);
  function isSecondCopy(name: string): boolean {
    if (gitRemotes.has(name)) return remotes.includes(name);
    // This is one of git-annex's special remotes.
    return !whyNoSecondCopy(name, { repository, config, home }, deletionScope);
  }
  const names = repository.config.named('remote', 'annex-uuid').map(({ subsection }) => subsection);
  return names.filter(isSecondCopy);
}

/** A remote that can take annexed content. Most hosts of git repositories cannot. */
export function annexRemote(context: StoresContext, stores: LargeFileStores): string | undefined {
  const { repository, config, remotes } = stores;
  const { home } = context;
  function isFolderWithAnnex(name: string): boolean {
    const folder = folderOfRemote(name, { repository, config, home });
    const layout = folder ? layoutOfRemote(folder) : undefined;
    return layout !== undefined && readOwnConfig(layout, home).mayHave('annex.uuid');
  }
  const isWritable = (name: string): boolean =>
    !config.getBoolean(`remote.${name}.annex-ignore`) && !config.getBoolean(`remote.${name}.annex-readonly`);
  return [...knownRemotes(context, stores), ...remotes.filter(isFolderWithAnnex)].find(isWritable);
}

/** Gives their paths in the store. */
export async function unpushedAnnexFiles(context: StoresContext, stores: LargeFileStores): Promise<string[]> {
  const { repository } = stores;
  const settings = LEAVE_ANNEX_BRANCH.flatMap((setting) => ['-c', setting]);
  let files = filesBelow(`${repository.commonDir}/annex/objects`);
  for (const remote of knownRemotes(context, stores)) {
    if (files.length === 0) break;
    const command = context.git.command(repository, [
      ...settings,
      'annex',
      'checkpresentkey',
      '--batch',
      remote,
    ]);
    const input = files.map((file) => `${keyOf(file)}\n`).join('');
    const result = await runWithRemote(stores, remote, { ...command, input });
    // It prints a line for each key, which is "1" where the remote has the content.
    const answers = result?.code === 0 ? linesOf(result.stdout) : [];
    if (answers.length === files.length) files = files.filter((_file, index) => answers[index] !== '1');
  }
  return files;
}
