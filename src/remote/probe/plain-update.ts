// Whether `git fetch` or `git pull`, with the user's own settings, would do nothing. We can tell only for a plain one,
// whose outcome depends on nothing but the remote's refs and ours.
import { pathExists } from '../../files/read.js';
import type { Config } from '../../git/disk/config.js';
import type { Git } from '../../git/git.js';
import { HEADS, REMOTES } from '../../git/ref-names.js';
import { applyRefspec } from '../../git/refspec.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { listRefs, resolveRef } from '../../git/resolve-ref.js';
import { operationOf } from '../../git/status/from-git.js';
import { mappingsOf, type RemoteRefs, refspecsOf } from '../remote-refs.js';
import { ALL_TAGS, isUpToDate } from './up-to-date.js';

/** One remote of a repository. */
export interface FetchSource {
  repository: Repository;
  config: Config;
  remote: string;
}

/** Git rejects some other forms, and treats a refspec that writes a branch by what is checked out. */
const PLAIN_REFSPECS = [
  /^\+?refs\/[\w./-]+:refs\/(?:remotes|tags|notes)\/[\w./-]+$/,
  /^\+?refs\/[\w./-]+\*[\w./-]*:refs\/(?:remotes|tags|notes)\/[\w./-]*\*$/,
  /^\^refs\/[\w./-]*\*?[\w./-]*$/,
];

/** The refs of this remote that a pull merges into the current branch. */
function refsToMerge({ repository, config, remote }: FetchSource): string[] {
  const section = `branch.${repository.branch}`;
  return config.get(`${section}.remote`) === remote ? config.getAll(`${section}.merge`) : [];
}

/** True if the fetch stores all that it takes in refs, and has no submodules to fetch. */
export function isPlainFetch(source: FetchSource): boolean {
  const { repository, config, remote } = source;
  const refspecs = config.getAll(`remote.${remote}.fetch`);
  const isStored = (ref: string): boolean => refspecs.some((refspec) => applyRefspec(refspec, ref));
  const hasSubmodules =
    pathExists(`${repository.workTree ?? repository.path}/.gitmodules`) ||
    pathExists(`${repository.gitDir}/modules`);
  return (
    refspecs.some((refspec) => !refspec.startsWith('^')) &&
    refspecs.every((refspec) => PLAIN_REFSPECS.some((form) => form.test(refspec))) &&
    refsToMerge(source).every(isStored) &&
    !hasSubmodules
  );
}

/** True if the pull fetches this remote alone, and has nothing left to merge from an earlier fetch. */
export async function isPlainPull(git: Git, source: FetchSource): Promise<boolean> {
  const { repository, config } = source;
  const mayFetchOthers = config.mayHave('fetch.all') && remotesOf(repository).size > 1;
  if (refsToMerge(source).length !== 1 || mayFetchOthers) return false;
  const head = await resolveRef(git, repository, 'HEAD');
  const upstream = await resolveRef(git, repository, `${repository.branch}@{upstream}`).catch(
    () => undefined,
  );
  if (head === undefined || head !== upstream || (await operationOf(git, repository))) return false;

  // Even with nothing to take, git refuses to rebase over changes, or to pull over the conflicts that a stash has left.
  const mayRebase = config.mayHave('pull.rebase') || config.mayHave(`branch.${repository.branch}.rebase`);
  if (mayRebase)
    return (await git.read(repository, ['status', '--porcelain', '--untracked-files=no'])) === '';
  const hasStash = (await resolveRef(git, repository, 'refs/stash')) !== undefined;
  return !hasStash || (await git.read(repository, ['ls-files', '--unmerged'])) === '';
}

/** For a plain pull: true only if the ref that it merges is surely at HEAD. */
export async function wouldMergeNothing(
  git: Git,
  source: FetchSource,
  listing: RemoteRefs,
): Promise<boolean> {
  const [refToMerge] = refsToMerge(source);
  const mappings = mappingsOf(refspecsOf(source.config, source.remote), listing);
  const merged = mappings.find((mapping) => mapping.source === refToMerge);
  return merged?.oid === (await resolveRef(git, source.repository, 'HEAD'));
}

/** For a plain fetch. `prune` is the option on our own command line. */
export async function wouldFetchNothing(
  git: Git,
  { repository, config, remote }: FetchSource,
  listing: RemoteRefs,
  { prune }: { prune: boolean | undefined },
): Promise<boolean> {
  const mayBeOn = (name: string): boolean => {
    const key = [`remote.${remote}.${name}`, `fetch.${name}`].find((each) => config.mayHave(each));
    return key !== undefined && config.getBoolean(key) !== false;
  };
  const local = await listRefs(git, repository, 'refs');
  // From git 2.48 on, a fetch makes the remote's HEAD where it is missing.
  const tracking = `${REMOTES}${remote}/`;
  const hasDefaultBranch =
    listing.head !== undefined && local.has(tracking + listing.head.slice(HEADS.length));
  if (hasDefaultBranch && !local.has(`${tracking}HEAD`)) return false;

  const refspecs = [...refspecsOf(config, remote), ...(mayBeOn('prunetags') ? [ALL_TAGS] : [])];
  const pruned = prune || mayBeOn('prune') ? refspecs : [];
  return isUpToDate(git, repository, local, listing, {
    refspecs,
    pruned,
    tagOption: config.get(`remote.${remote}.tagopt`),
  });
}
