// A repository's remotes, by its config.

import { compareBytes } from '../iter/byte-order.js';
import type { Repository } from './repository.js';

/** Each remote's name and the URL that git fetches from, secrets included. */
export function remotesOf({ config }: Pick<Repository, 'config'>): Map<string, string> {
  const remotes = new Map<string, string>();
  for (const { subsection: name, value } of config.named('remote', 'url')) {
    // An empty value clears the list so far.
    if (!value) remotes.delete(name);
    else if (!remotes.has(name)) remotes.set(name, value);
  }
  return remotes;
}

/** The current branch's remote, else `origin`, else the first by name. */
export function mainRemote(
  { config, branch }: Pick<Repository, 'config' | 'branch'>,
  remotes: ReadonlyMap<string, string>,
): string | undefined {
  const tracked = branch === null ? undefined : config.get(`branch.${branch}.remote`);
  if (tracked !== undefined && remotes.has(tracked)) return tracked;
  return remotes.has('origin') ? 'origin' : [...remotes.keys()].sort(compareBytes)[0];
}

/** Whether a fetch from this remote overwrites all local refs. */
export function isMirrorOf({ config }: Pick<Repository, 'config'>, remote: string): boolean {
  return config.getAll(`remote.${remote}.fetch`).some((refspec) => /^\+?refs\/\*:refs\/\*$/.test(refspec));
}
