// Fetches what a move will need from a remote: a submodule's new commit, or the files of a partial clone.
//
// Git would fetch these during the move. Fetching them first keeps the move short, and gives these transfers the
// run's credentials and time limits.
import { messageOf, Problem } from '../../problem.js';
import type { Git } from '../git.js';
import { REMOTES } from '../ref-names.js';
import { mainRemote, remotesOf } from '../remotes.js';
import type { Repository } from '../repository.js';
import { suggestedGitCommand } from '../suggested-command.js';
import type { CheckoutContext, CheckoutNetwork, Move } from './types.js';

/** The start of a `git fetch` that writes only the refs that its arguments name, and deletes no tag. */
export const CAUTIOUS_FETCH = [
  'fetch',
  // A server that is packing sends nothing but progress. Without that, the connection would look dead.
  '--progress',
  // The user may be working with FETCH_HEAD.
  '--no-write-fetch-head',
  '--no-recurse-submodules',
  '--no-prune-tags',
  '--refmap=',
];

/** True if a commit is here with all its history and files. An interrupted fetch can leave a commit without them. */
export async function hasCompleteCommit(git: Git, repository: Repository, oid: string): Promise<boolean> {
  const options = ['--objects', '--quiet', '--missing=allow-promisor'];
  try {
    await git.read(repository, ['rev-list', ...options, `${oid}^{commit}`, '--not', '--all', '--']);
    return true;
  } catch {
    return false;
  }
}

export interface WantedCommit {
  superproject: Repository;
  /** The submodule's path from the top of the superproject. */
  path: string;
  submodule: Repository;
  oid: string;
  /** The submodule's URL in .gitmodules, as that file will be after the move. */
  publishedUrl: string | undefined;
}

interface FetchSource {
  /** A remote's name, or a URL. */
  remote: string;
  refspecs: string[];
  isPublishedUrl?: boolean;
}

/** Where to look for a submodule's commit, in order. */
function sourcesOf({ submodule, oid, publishedUrl }: WantedCommit): FetchSource[] {
  const remotes = remotesOf(submodule);
  const remote = mainRemote(submodule, remotes);
  const sources: FetchSource[] = [];
  if (remote !== undefined) {
    const refspecs = submodule.config
      .getAll(`remote.${remote}.fetch`)
      .filter((refspec) => refspec.includes(`:${REMOTES}`) || refspec.startsWith('^'));
    if (refspecs.length > 0) sources.push({ remote, refspecs });
    // The commit need not be on any branch.
    sources.push({ remote, refspecs: [oid] });
  }
  // The submodule may have moved, and its remote here may still have the old URL.
  if (publishedUrl !== undefined && publishedUrl !== remotes.get(remote ?? '')) {
    sources.push({ remote: publishedUrl, refspecs: [oid], isPublishedUrl: true });
  }
  return sources;
}

function warnOfNewUrl({ report }: CheckoutContext, { superproject, path }: WantedCommit): void {
  const command = suggestedGitCommand(superproject, 'submodule', 'sync', '--', path);
  report.warn(
    `${superproject.path}: fetched the submodule ${path} from its URL in .gitmodules; to make that its remote, run: ${command}`,
  );
}

export async function fetchSubmoduleCommit(
  context: CheckoutContext,
  network: CheckoutNetwork,
  wanted: WantedCommit,
): Promise<void> {
  const { git } = context;
  const { submodule, oid } = wanted;
  if (await hasCompleteCommit(git, submodule, oid)) return;

  let reason = 'no remote has it';
  for (const { remote, refspecs, isPublishedUrl } of sourcesOf(wanted)) {
    // A URL in .gitmodules is someone else's choice. This variable makes git allow only the safe protocols for it.
    const env = isPublishedUrl ? { GIT_PROTOCOL_FROM_USER: '0' } : {};
    const args = [...CAUTIOUS_FETCH, '--no-prune', '--', remote, ...refspecs];
    try {
      await network.run(submodule, remote, git.command(submodule, args, env));
    } catch (error) {
      context.signal?.throwIfAborted();
      reason = messageOf(error);
    }
    if (await hasCompleteCommit(git, submodule, oid)) {
      if (isPublishedUrl) warnOfNewUrl(context, wanted);
      return;
    }
  }
  throw new Problem('failed', `its submodule ${submodule.path} cannot get ${oid.slice(0, 12)}: ${reason}`);
}

/** In a partial clone, fetches the files that the move will write. */
export async function fetchMissingFiles(git: Git, network: CheckoutNetwork, move: Move): Promise<void> {
  const { worktree, from, to } = move;
  const { config } = worktree;
  const remote = config.get('extensions.partialclone') ?? config.named('remote', 'promisor')[0]?.subsection;
  if (remote === undefined || from === null) return;
  // A sparse checkout needs only some of the files, and git fetches those itself.
  if (config.getBoolean('core.sparsecheckout')) return;
  // To count the changed lines, git fetches all the files that differ in one request.
  await network.run(worktree, remote, git.command(worktree, ['diff-tree', '-r', '--shortstat', from, to]));
}
