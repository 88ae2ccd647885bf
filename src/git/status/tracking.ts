// How local branches stand to their upstreams, from facts that any source can supply.
import { compareBytes } from '../../iter/byte-order.js';
import type { Config } from '../disk/config.js';
import type { Refs } from '../disk/refs.js';
import { Unproved } from '../disk/unproved.js';
import type { Branches } from './types.js';

export interface LocalBranch {
  name: string;
  oid: string;
  /** A full ref name. */
  upstream: string | undefined;
  /** Undefined where the upstream is gone. */
  upstreamOid: string | undefined;
}

export interface Divergence {
  ahead: number;
  behind: number;
}

export const HEADS = 'refs/heads/';

export function localBranches(
  refs: Refs,
  upstreamOf: (name: string) => string | undefined,
  oidOf: (ref: string) => string | undefined,
): LocalBranch[] {
  return [...refs]
    .filter(([ref]) => ref.startsWith(HEADS))
    .map(([ref, oid]) => {
      const name = ref.slice(HEADS.length);
      const upstream = upstreamOf(name);
      return { name, oid, upstream, upstreamOid: upstream === undefined ? undefined : oidOf(upstream) };
    })
    .sort((a, b) => compareBytes(a.name, b.name));
}

function mapThrough(refspec: string, ref: string): string | undefined {
  const [, from, to] = /^\+?(refs\/[^:]+):(refs\/(?:remotes|heads)\/[^:]+)$/.exec(refspec) ?? [];
  if (!from || !to) return undefined;
  const [start = '', end] = from.split('*');
  if (end === undefined) return from === ref ? to : undefined;
  if (!ref.startsWith(start) || !ref.endsWith(end) || ref.length < start.length + end.length)
    return undefined;
  return to.replace('*', () => ref.slice(start.length, ref.length - end.length));
}

/** A branch's upstream by the config: its `merge` ref, mapped through its remote's first refspec. */
export function configuredUpstream(config: Config, branch: string): string | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const [merge] = config.getAll(`branch.${branch}.merge`);
  if (!remote || merge === undefined) return undefined;
  if (remote === '.' && merge.startsWith(HEADS)) return merge;
  const refspecs = config.getAll(`remote.${remote}.fetch`);
  if (remote !== '.' && refspecs.length === 0) return undefined;
  const upstream = mapThrough(refspecs[0] ?? '', merge);
  if (!upstream || refspecs.some((refspec) => refspec.startsWith('^'))) {
    throw new Unproved(`the upstream of ${branch} is set up in an unusual way`);
  }
  return upstream;
}

export function isSynced(branches: readonly LocalBranch[]): boolean {
  return branches.every(({ oid, upstream, upstreamOid }) => upstream === undefined || oid === upstreamOid);
}

/** The branches, after a detached HEAD, whose tip is not plainly that of a remote-tracking ref. */
export function maybeUnpushed(
  branches: readonly LocalBranch[],
  detachedAt: string | undefined,
  pushedTips: ReadonlySet<string>,
): { name: string; oid: string }[] {
  const tips = detachedAt ? [{ name: 'HEAD', oid: detachedAt }, ...branches] : branches;
  return tips.filter(({ oid }) => !pushedTips.has(oid));
}

export function hasDiverged(
  branch: LocalBranch | undefined,
): branch is LocalBranch & { upstreamOid: string } {
  return branch?.upstreamOid !== undefined && branch.upstreamOid !== branch.oid;
}

/** `divergence` is that of the current branch, needed where it `hasDiverged`. */
export function summarise(
  branches: readonly LocalBranch[],
  current: LocalBranch | undefined,
  divergence: Divergence | undefined,
  unpushed: readonly { name: string }[],
): Branches {
  const isComparable = current?.upstreamOid !== undefined;
  return {
    upstream: current?.upstream?.replace(/^refs\/(?:remotes|heads)\//, '') ?? null,
    ahead: isComparable ? (divergence?.ahead ?? 0) : null,
    behind: isComparable ? (divergence?.behind ?? 0) : null,
    gone: current?.upstream !== undefined && !isComparable,
    synced: isSynced(branches),
    unpushed: unpushed.map(({ name }) => name),
  };
}
