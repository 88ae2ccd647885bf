// A fetch that deletes only remote-tracking refs and moves no branch, whatever the settings say.
import { isDeepStrictEqual } from 'node:util';
import { knownDefaultBranches } from '../../git/default-branch.js';
import type { Refs } from '../../git/disk/refs.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { listRefs } from '../../git/resolve-ref.js';
import { isUpToDate } from '../../remote/probe/idle-fetch.js';
import {
  listWithGit,
  mappingsOf,
  parseRefspec,
  type RefMapping,
  type Refspec,
  type RemoteRefs,
  refspecsOf,
  sourcesOf,
} from '../../remote/remote-refs.js';
import { SIGNS_OF_LIFE } from '../../remote/with-git.js';
import type { RepoSyncContext } from './sync-context.js';

export interface Fetched {
  remote: string;
  listing: RemoteRefs;
  mappings: RefMapping[];
  /** All local refs, as they were. */
  before: Refs;
  hasChanged: boolean;
  movedTo: string | undefined;
}

/** FETCH_HEAD may be in use by the person who works there. */
export const SAFE_FETCH = [
  'fetch',
  SIGNS_OF_LIFE,
  '--no-write-fetch-head',
  '--no-recurse-submodules',
  '--no-prune-tags',
  '--refmap=',
];
/** Matches nothing. Git follows tags only if some refspec has a destination. */
const TAG_FOLLOWER = 'refs/ggman/none/*:refs/ggman/none/*';
const REFSPECS_A_FETCH = 1000;

const isTracking = ({ target }: Refspec): boolean => !!target?.startsWith(REMOTES);

/** A clone of the default branch alone has its name in a refspec, which must follow a new one. */
async function followRenaming(
  { context: { git }, repository }: RepoSyncContext,
  remote: string,
  refspec: Refspec,
  { head }: RemoteRefs,
): Promise<Refspec[]> {
  const { source, text, target } = refspec;
  const trackingOf = (ref: string): string => `${REMOTES}${remote}/${ref.slice(HEADS.length)}`;
  const key = `remote.${remote}.fetch`;
  const isDefault =
    target === trackingOf(source) && (await knownDefaultBranches(git, repository, remote)).includes(source);
  if (!head || !isDefault || !repository.config.getAll(key).includes(text)) return [];
  const renamed = `+${head}:${trackingOf(head)}`;
  await git.run(repository, ['config', '--local', '--replace-all', '--fixed-value', key, renamed, text]);
  return [parseRefspec(renamed)];
}

/** The refspecs that take something. Git fails on one that names a ref that is gone, so its tracking ref is dropped here. */
async function liveRefspecs(
  visit: RepoSyncContext,
  remote: string,
  listing: RemoteRefs,
  local: Refs,
): Promise<Refspec[]> {
  const live: Refspec[] = [];
  for (const refspec of refspecsOf(visit.config, remote)) {
    const { target = '', isPattern, isNegative } = refspec;
    if (isPattern || isNegative || sourcesOf(refspec, listing).length > 0) live.push(refspec);
    else if (isTracking(refspec)) {
      if (local.has(target))
        await visit.context.git.run(visit.repository, ['update-ref', '--no-deref', '-d', target]);
      live.push(...(await followRenaming(visit, remote, refspec, listing)));
    }
  }
  return live;
}

/**
 * Only patterns are pruned, so all refs but the remote-tracking ones are named one by one. A branch that is
 * already here gets only its commits, and is forwarded later like any other.
 */
function fetchArguments(
  refspecs: readonly Refspec[],
  mappings: readonly RefMapping[],
  local: Refs,
): string[][] {
  const whole = refspecs.filter((each) => isTracking(each) || each.isNegative).map(({ text }) => text);
  const named = mappings
    .filter(({ refspec, target, oid }) => !isTracking(refspec) && local.get(target) !== oid)
    .map(({ refspec, source, target }) => {
      if (target.startsWith(HEADS)) return local.has(target) ? source : `${source}:${target}`;
      return `${refspec.isForced ? '+' : ''}${source}:${target}`;
    });
  const batches = [
    [...whole, ...(refspecs.some(isTracking) ? [] : [TAG_FOLLOWER]), ...named.splice(0, REFSPECS_A_FETCH)],
  ];
  while (named.length > 0) batches.push(named.splice(0, REFSPECS_A_FETCH));
  return batches;
}

export async function fetchSafely(visit: RepoSyncContext, remote: string): Promise<Fetched> {
  const {
    context: { git },
    probe,
    repository,
    config,
    contact,
  } = visit;
  let before: Refs | undefined;
  return contact(remote, async (_transport, line) => {
    // Only a listing names the default branch, and it mostly shows that there is nothing to fetch.
    const listing = await probe.list({ repository, remote, line }, () =>
      listWithGit(git, repository, remote, line),
    );
    const local = await listRefs(git, repository, 'refs');
    before ??= local;
    const refspecs = await liveRefspecs(visit, remote, listing, local);
    const mappings = mappingsOf(refspecs, listing);
    const plan = {
      refspecs,
      pruned: refspecs.filter(isTracking),
      tagOption: config.get(`remote.${remote}.tagopt`),
    };
    if (refspecs.length > 0 && (!probe.isOn || !(await isUpToDate(git, repository, local, listing, plan)))) {
      for (const batch of fetchArguments(refspecs, mappings, local))
        await line.runOrThrow(git.command(repository, [...SAFE_FETCH, '--prune', '--', remote, ...batch]));
    }
    const hasChanged = !isDeepStrictEqual(before, await listRefs(git, repository, 'refs'));
    return { remote, listing, mappings, before, hasChanged, movedTo: line.movedTo };
  });
}
