import { NeedsGit } from './disk/needs-git.js';
import { RefFiles, type Refs } from './disk/refs.js';
import { type Git, linesOf } from './git.js';
import { HEADS } from './ref-names.js';
import { configuredUpstream } from './refspec.js';
import type { Repository } from './repository.js';

function resolveOnDisk(repository: Repository, name: string): string | undefined {
  const { branch, commit, commonDir, config } = repository;
  if (!repository.hasRefFiles) throw new NeedsGit('its refs are stored in another way');
  const refs = new RefFiles(commonDir);
  if (name === 'HEAD') return branch === null ? commit : refs.get(HEADS + branch);
  if (!name.endsWith('@{upstream}')) return refs.get(name);
  const upstream = configuredUpstream(config, name.slice(0, -'@{upstream}'.length));
  return upstream && refs.get(upstream);
}

/** The id behind `HEAD`, a full ref name or `BRANCH@{upstream}`. Git is started only where the files leave a doubt. */
export async function resolveRef(
  git: Git,
  repository: Repository,
  name: string,
): Promise<string | undefined> {
  try {
    return resolveOnDisk(repository, name);
  } catch (error) {
    if (!(error instanceof NeedsGit)) throw error;
  }
  return (
    (await git.read(repository, ['rev-parse', '--quiet', '--verify', name], { alsoFine: 1 })).trim() ||
    undefined
  );
}

/** The refs in a folder such as `refs/heads`, in the same way. */
export async function listRefs(git: Git, repository: Repository, folder: string): Promise<Refs> {
  try {
    if (repository.hasRefFiles) return new RefFiles(repository.commonDir).under(folder);
  } catch (error) {
    if (!(error instanceof NeedsGit)) throw error;
  }
  const output = await git.read(repository, ['for-each-ref', '--format=%(refname) %(objectname)', folder]);
  return new Map(linesOf(output).map((line) => line.split(' ') as [string, string]));
}
