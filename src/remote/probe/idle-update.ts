// Whether the user's own `git fetch` or `git pull` would do nothing.
import { pathExists } from '../../files/read.js';
import type { Config } from '../../git/disk/config.js';
import type { Git } from '../../git/git.js';
import { REMOTES } from '../../git/ref-names.js';
import { applyRefspec } from '../../git/refspec.js';
import { remotesOf } from '../../git/remotes.js';
import type { Repository } from '../../git/repository.js';
import { listRefs, resolveRef } from '../../git/resolve-ref.js';
import { operationOf } from '../../git/status/from-git.js';
import { mappingsOf, type RemoteRefs, refspecsOf } from '../remote-refs.js';
import { ALL_TAGS, isUpToDate } from './idle-fetch.js';

interface Subject {
  repository: Repository;
  config: Config;
  remote: string;
}

/** Git rejects some other forms, and treats a refspec that writes a branch by what is checked out. */
const PLAIN_REFSPEC =
  /^(?:\^refs\/[\w./-]*\*?[\w./-]*|\+?refs\/[\w./-]+(?:\*[\w./-]*:refs\/(?:remotes|tags|notes)\/[\w./-]*\*|:refs\/(?:remotes|tags|notes)\/[\w./-]+))$/;

/** The refs of this remote that the current branch merges. */
function mergedRefs({ repository: { branch }, config, remote }: Subject): string[] {
  return config.get(`branch.${branch}.remote`) === remote ? config.getAll(`branch.${branch}.merge`) : [];
}

/** All that it fetches, it stores in a ref, and it has no submodules to fetch. */
export function isPlainFetch(subject: Subject): boolean {
  const { repository, config, remote } = subject;
  const refspecs = config.getAll(`remote.${remote}.fetch`);
  const isStored = (ref: string): boolean => refspecs.some((refspec) => applyRefspec(refspec, ref));
  const hasSubmodules =
    pathExists(`${repository.workTree ?? repository.path}/.gitmodules`) ||
    pathExists(`${repository.gitDir}/modules`);
  return (
    refspecs.some((refspec) => !refspec.startsWith('^')) &&
    refspecs.every((refspec) => PLAIN_REFSPEC.test(refspec)) &&
    mergedRefs(subject).every(isStored) &&
    !hasSubmodules
  );
}

/** It fetches this remote alone, and has nothing left to merge from an earlier fetch. */
export async function isPlainPull(git: Git, subject: Subject): Promise<boolean> {
  const { repository, config } = subject;
  if (mergedRefs(subject).length !== 1 || (config.mayHave('fetch.all') && remotesOf(repository).size > 1))
    return false;
  const head = await resolveRef(git, repository, 'HEAD');
  const upstream = await resolveRef(git, repository, `${repository.branch}@{upstream}`).catch(
    () => undefined,
  );
  if (head === undefined || head !== upstream || (await operationOf(git, repository))) return false;
  // Even with nothing to take, git refuses to rebase over changes, or to pull over the conflicts that a stash has left.
  const mayRebase = ['pull.rebase', `branch.${repository.branch}.rebase`].some((key) => config.mayHave(key));
  if (!mayRebase && !(await resolveRef(git, repository, 'refs/stash'))) return true;
  const question = mayRebase ? ['status', '--porcelain', '--untracked-files=no'] : ['ls-files', '--unmerged'];
  return (await git.read(repository, question)) === '';
}

/** For a plain pull: whether what it merges is not, or not surely, at HEAD. */
export async function hasNews(git: Git, subject: Subject, listing: RemoteRefs): Promise<boolean> {
  const mappings = mappingsOf(refspecsOf(subject.config, subject.remote), listing);
  const merged = mappings.find(({ source }) => source === mergedRefs(subject)[0]);
  return merged?.oid !== (await resolveRef(git, subject.repository, 'HEAD'));
}

/** For a plain fetch. */
export async function wouldFetchNothing(
  git: Git,
  subject: Subject,
  prune: boolean | undefined,
  listing: RemoteRefs,
): Promise<boolean> {
  const { repository, config, remote } = subject;
  const isSet = (name: string): boolean => {
    const key = [`remote.${remote}.${name}`, `fetch.${name}`].find((each) => config.mayHave(each));
    return key !== undefined && config.getBoolean(key) !== false;
  };
  const refspecs = [...refspecsOf(config, remote), ...(isSet('prunetags') ? [ALL_TAGS] : [])];
  const local = await listRefs(git, repository, 'refs');
  // From 2.48 on, a fetch makes the remote's HEAD where it is missing.
  const folder = `${REMOTES}${remote}/`;
  if (!local.has(`${folder}HEAD`) && local.has(folder + listing.head?.replace(/^refs\/heads\//, '')))
    return false;
  const pruned = prune || isSet('prune') ? refspecs : [];
  return isUpToDate(git, repository, local, listing, {
    refspecs,
    pruned,
    tagOption: config.get(`remote.${remote}.tagopt`),
  });
}
