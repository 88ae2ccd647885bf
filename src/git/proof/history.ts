import { readText } from '../disk/files.js';
import { type Refs, readRefs } from '../disk/refs.js';
import { Unproved } from '../disk/unproved.js';
import type { Repository } from '../repository.js';
import { configuredUpstream, HEADS, type LocalBranch, localBranches } from '../status/tracking.js';
import type { Settings } from './settings.js';

/** What the ref files say, without a look at any commit. */
export interface History {
  refs: Refs;
  /** Undefined before the first commit. */
  headOid: string | undefined;
  detachedAt: string | undefined;
  branches: LocalBranch[];
  current: LocalBranch | undefined;
  stashes: number;
}

export function readHistory({ commonDir, gitDir, branch }: Repository, { config }: Settings): History {
  const refs = readRefs(commonDir, ['heads', 'remotes', 'stash', 'replace']);
  if ([...refs.keys()].some((ref) => ref.startsWith('refs/replace/')))
    throw new Unproved('it replaces objects');
  const detachedAt = branch === null ? readText(`${gitDir}/HEAD`)?.trimEnd() : undefined;
  if (branch === null && !/^[0-9a-f]{40}$/.test(detachedAt ?? '')) throw new Unproved('its HEAD is unusual');
  const branches = localBranches(refs, (name) => configuredUpstream(config, name));
  const stashLog = refs.has('refs/stash') ? (readText(`${commonDir}/logs/refs/stash`) ?? '') : undefined;
  return {
    refs,
    headOid: detachedAt ?? refs.get(HEADS + branch),
    detachedAt,
    branches,
    current: branches.find(({ name }) => name === branch),
    stashes: stashLog === undefined ? 0 : Math.max(1, stashLog.split('\n').length - 1),
  };
}
