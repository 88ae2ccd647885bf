// A repository's remotes, according to its config.
import { compareBytes } from '../iter/byte-order.js';
import type { Repository } from './repository.js';

/** By each remote's name, its first URL, which is the one that git fetches from. It may contain a password. */
export function remotesOf({ config }: Pick<Repository, 'config'>): Map<string, string> {
  const remotes = new Map<string, string>();
  for (const { subsection: name, value } of config.named('remote', 'url')) {
    // An empty value clears the URLs before it.
    if (!value) remotes.delete(name);
    else if (!remotes.has(name)) remotes.set(name, value);
  }
  return remotes;
}

/** The remote that gives a repository its URL: the current branch's, else `origin`, else the first by name. */
export function mainRemote(
  { config, branch }: Pick<Repository, 'config' | 'branch'>,
  remotes: ReadonlyMap<string, string>,
): string | undefined {
  const tracked = branch === null ? undefined : config.get(`branch.${branch}.remote`);
  if (tracked !== undefined && remotes.has(tracked)) return tracked;
  if (remotes.has('origin')) return 'origin';
  return [...remotes.keys()].sort(compareBytes)[0];
}

/** True if a fetch from this remote overwrites all local refs, as after `git clone --mirror`. */
export function isMirrorOf({ config }: Pick<Repository, 'config'>, remote: string): boolean {
  return config.getAll(`remote.${remote}.fetch`).some((refspec) => /^\+?refs\/\*:refs\/\*$/.test(refspec));
}
