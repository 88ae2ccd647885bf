// The branches whose changes a remote has, though perhaps not their commits.

import { HEADS, REMOTES } from '../git/ref-names.js';
import { remotesOf } from '../git/remotes.js';
import type { LocalBranch } from '../git/status/facts.js';
import type { StatusReader } from '../git/status/reader.js';
import type { RemoteCommits } from './remotes/remote-commits.js';

const isGone = ({ upstream, upstreamOid }: LocalBranch): boolean => upstream !== undefined && !upstreamOid;

/** As of the last fetch. */
export async function mergedByDisk(reader: StatusReader): Promise<LocalBranch[]> {
  const { repository } = reader;
  const branches = await reader.fact('branches');
  const unpushed = new Set((await reader.unpushed()).map(({ name }) => name));
  // A branch that is ahead of its own upstream is the usual case, and needs no other ref read.
  const mayBeOver = ({ name, upstream }: LocalBranch): boolean =>
    unpushed.has(name) &&
    !(upstream?.startsWith(REMOTES) && repository.config.get(`branch.${name}.merge`) === HEADS + name);
  const doubtful = branches.filter((branch) => isGone(branch) || mayBeOver(branch));
  if (doubtful.length === 0) return [];
  const tracking = await reader.fact('trackingRefs');
  const hasNamesake = ({ name }: LocalBranch): boolean =>
    [...remotesOf(repository).keys()].some((remote) => tracking.has(`${REMOTES}${remote}/${name}`));
  const candidates = doubtful.filter((branch) => isGone(branch) || !hasNamesake(branch));

  const tracked = branches.flatMap(({ upstream, upstreamOid: oid }) =>
    upstream?.startsWith(REMOTES) && oid ? { oid } : [],
  );
  const bases = new Set([...(await reader.defaultHeads()), ...tracked].map(({ oid }) => oid));
  let left = await reader.notIn(candidates, bases);
  for (const base of bases) {
    if (left.length === 0) break;
    const tips = [...new Set(left.map(({ oid }) => oid))];
    const squashed = new Set(await reader.fact('squashedInto', base, tips));
    left = left.filter(({ oid }) => !squashed.has(oid));
  }
  return candidates.filter((branch) => !left.includes(branch));
}

export async function mergedByRemotes(reader: StatusReader, holdings: RemoteCommits): Promise<LocalBranch[]> {
  const branches = await reader.fact('branches');
  const unheld = await holdings.unheld(branches);
  const isOver = (branch: LocalBranch): boolean =>
    isGone(branch) ||
    (!!branch.upstream?.startsWith(REMOTES) && holdings.sourcesOf(branch.upstream).length === 0) ||
    (unheld.includes(branch) && holdings.find(HEADS + branch.name).length === 0);
  const merged: LocalBranch[] = [];
  for (const branch of branches.filter(isOver)) if (await holdings.hasMerged(branch)) merged.push(branch);
  return merged;
}
