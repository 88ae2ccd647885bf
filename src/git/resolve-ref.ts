// Looks up refs as they are right now. Git is started only where our own readers cannot be sure.
import { NeedsGit, unlessNeedsGit } from './disk/needs-git.js';
import { openRefStore } from './disk/ref-store.js';
import type { RefStore, Refs } from './disk/refs.js';
import { type Git, linesOf } from './git.js';
import { HEADS } from './ref-names.js';
import { configuredUpstream } from './refspec.js';
import type { Repository } from './repository.js';

const UPSTREAM_SUFFIX = '@{upstream}';

function resolveInStore(refs: RefStore, repository: Repository, name: string): string | undefined {
  const { branch, commit, config } = repository;
  if (name === 'HEAD') return branch === null ? commit : refs.get(HEADS + branch);
  if (!name.endsWith(UPSTREAM_SUFFIX)) return refs.get(name);
  const upstream = configuredUpstream(config, name.slice(0, -UPSTREAM_SUFFIX.length));
  return upstream && refs.get(upstream);
}

/** The id behind `HEAD`, a full ref name or `BRANCH@{upstream}`. Undefined if there is no such ref. */
export async function resolveRef(
  git: Git,
  repository: Repository,
  name: string,
): Promise<string | undefined> {
  const refs = openRefStore(repository);
  try {
    if (refs) return resolveInStore(refs, repository, name);
  } catch (error) {
    if (!(error instanceof NeedsGit)) throw error;
  }
  const output = await git.read(repository, ['rev-parse', '--quiet', '--verify', name], { okExitCode: 1 });
  return output.trim() || undefined;
}

/** The refs in a folder such as `refs/heads`. */
export async function listRefs(git: Git, repository: Repository, folder: string): Promise<Refs> {
  const onDisk = unlessNeedsGit(() => openRefStore(repository)?.under(folder));
  if (onDisk) return onDisk;

  const output = await git.read(repository, ['for-each-ref', '--format=%(refname) %(objectname)', folder]);
  const refs = new Map<string, string>();
  for (const line of linesOf(output)) {
    const [name = '', oid = ''] = line.split(' ');
    refs.set(name, oid);
  }
  return refs;
}
