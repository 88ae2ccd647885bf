import { existsSync } from 'node:fs';
import { Unproved } from '../disk/unproved.js';
import { hasDiverged, summarise } from '../status/tracking.js';
import type { Branches } from '../status/types.js';
import { readCommit } from './commit.js';
import type { History } from './history.js';
import type { ObjectStore } from './objects.js';

const LONGEST_LINE = 16;

/** How many commits lead from `base` to `tip` in a short straight line. Any other history is git's to walk. */
function lineLength(store: ObjectStore, tip: string, base: string): number {
  let oid: string | undefined = tip;
  for (let length = 1; oid !== undefined && length <= LONGEST_LINE; length++) {
    oid = readCommit(store, oid).onlyParent;
    if (oid === base) return length;
  }
  throw new Unproved('its branch is not simply ahead');
}

/** Settles branches that equal a remote-tracking ref, and a current one that is a few commits ahead. */
export function proveBranches(history: History, store: ObjectStore, commonDir: string): Branches {
  const { branches, current } = history;
  // Most tips are those of their upstreams, which spares reading all other remote-tracking refs.
  const tracked = branches.filter(({ upstream }) => upstream?.startsWith('refs/remotes/'));
  let pushed = new Set(tracked.flatMap(({ upstreamOid }) => upstreamOid ?? []));
  if (history.tipsBeyond(pushed).length > 0) pushed = history.remoteTips();
  const unpushed = history.tipsBeyond(pushed);
  const diverged = hasDiverged(current) ? current : undefined;

  // A tip is surely unpushed where the remotes have nothing, or nothing but what it is ahead of.
  const isSure = ({ oid }: { oid: string }): boolean =>
    [...pushed].every((tip) => oid === diverged?.oid && tip === diverged.upstreamOid);
  if (!unpushed.every(isSure)) throw new Unproved('a remote branch may contain a local one');
  if (!diverged) return summarise(branches, current, undefined, unpushed);
  if (['shallow', 'info/grafts'].some((file) => existsSync(`${commonDir}/${file}`))) {
    throw new Unproved('git may see other parents than the commits name');
  }
  const ahead = lineLength(store, diverged.oid, diverged.upstreamOid);
  store.locate(diverged.upstreamOid);
  return summarise(branches, current, { ahead, behind: 0 }, unpushed);
}
