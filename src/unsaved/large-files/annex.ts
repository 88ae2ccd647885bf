// The content of git-annex that no remote is shown to have.

import { basename } from 'node:path';
import { layoutOfRemote } from '../../git/disk/layout.js';
import { linesOf } from '../../git/git.js';
import { remotesOf } from '../../git/remotes.js';
import { readOwnConfig } from '../../git/repository.js';
import { LEAVE_ANNEX_BRANCH } from '../../git/status/work-tree-from-git.js';
import { folderOfRemote, whyNoSecondCopy } from '../remotes/second-copy.js';
import { askProgram, filesBelow, type LargeFileStores, type StoresContext } from './stores.js';

const ESCAPES: Record<string, string> = { '&a': '&', '&s': '%', '&c': ':', '%': '/' };

const keyOf = (file: string): string => basename(file).replace(/&[asc]|%/g, (code) => ESCAPES[code] ?? code);

/** In a repository or with a remote that it has not met yet, git-annex would start to write. */
function knownRemotes(
  { home }: StoresContext,
  { repository, config, remotes, deletionScope: doom }: LargeFileStores,
): string[] {
  const own = repository.config;
  const names = own.mayHave('annex.uuid')
    ? own.named('remote', 'annex-uuid').map(({ subsection }) => subsection)
    : [];
  return names.filter((name) =>
    remotesOf(repository).has(name)
      ? remotes.includes(name)
      : !whyNoSecondCopy(name, { repository, config, home }, doom),
  );
}

/** A remote that can take content. Most hosts of git repositories cannot. */
export function annexRemote(context: StoresContext, stores: LargeFileStores): string | undefined {
  const { repository, config, remotes } = stores;
  const { home } = context;
  const isAnnex = (name: string): boolean => {
    const folder = folderOfRemote(name, { repository, config, home });
    const layout = folder && layoutOfRemote(folder);
    return !!layout && readOwnConfig(layout, home).mayHave('annex.uuid');
  };
  const isWritable = (name: string): boolean =>
    !config.getBoolean(`remote.${name}.annex-ignore`) && !config.getBoolean(`remote.${name}.annex-readonly`);
  return [...knownRemotes(context, stores), ...remotes.filter(isAnnex)].find(isWritable);
}

/** The files of its store. */
export async function unpushedAnnexFiles(context: StoresContext, stores: LargeFileStores): Promise<string[]> {
  const { repository } = stores;
  let files = filesBelow(`${repository.commonDir}/annex/objects`);
  for (const remote of knownRemotes(context, stores)) {
    if (files.length === 0) break;
    const args = [
      ...LEAVE_ANNEX_BRANCH.flatMap((setting) => ['-c', setting]),
      'annex',
      'checkpresentkey',
      '--batch',
      remote,
    ];
    const input = `${files.map(keyOf).join('\n')}\n`;
    const ran = await askProgram(stores, remote, { ...context.git.command(repository, args), input });
    const answers = linesOf(ran?.code === 0 ? ran.stdout : '');
    if (answers.length === files.length) files = files.filter((_file, index) => answers[index] !== '1');
  }
  return files;
}
