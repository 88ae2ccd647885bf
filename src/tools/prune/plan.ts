// Which branches of one repository `prune` is to delete, and why it keeps the others that look finished.

import type { Needs } from '../../context/context.js';
import { gitMissingProblem } from '../../git/git.js';
import { REMOTES } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import type { LocalBranch } from '../../git/status/facts.js';
import type { StatusReader } from '../../git/status/reader.js';
import { gitCommandLine } from '../../unsaved/checks/suggested-fix.js';
import { aliasedBranches } from '../../unsaved/deletable-branches.js';
import { mergedBranches, mergedWithGoneUpstream } from '../../unsaved/merged/merged.js';
import {
  branchesAsLastFetched,
  branchesOnRemotes,
  hasGoneUpstream,
} from '../../unsaved/merged/remote-branches.js';
import type { RemoteAccess } from '../../unsaved/remotes/remote-access.js';

export interface PrunePlan {
  deletable: LocalBranch[];
  kept: { name: string; reason: string }[];
}

interface RemoteVerdict {
  merged: LocalBranch[];
  /** Words for each remote that did not answer. */
  failures: string[];
}

/** The clone alone cannot tell where a reviewer changed a branch on the server, or where the merge is not fetched yet. */
async function askRemotesAbout(
  access: RemoteAccess,
  reader: StatusReader,
  branches: readonly LocalBranch[],
  signal: AbortSignal,
): Promise<RemoteVerdict> {
  return access.inquire({ folders: [] }, signal, async (inquiry) => {
    const remoteCommits = await inquiry.remoteCommitsOf(reader);
    const merged = await mergedWithGoneUpstream(reader, branchesOnRemotes(remoteCommits), branches);
    const failures = remoteCommits.failures.map(
      ({ attempt, problem }) => `could not ${attempt}: ${problem.message}`,
    );
    return { merged, failures };
  });
}

/** Makes the function that says why a branch whose upstream is gone is not merged. */
async function reasonMaker(
  reader: StatusReader,
  failures: readonly string[],
  cwd: string,
): Promise<(name: string) => string> {
  const defaults = (await reader.defaultHeads()).map(({ ref }) => ref.replace(REMOTES, ''));
  const unasked = failures.length > 0 ? ` (${failures.join('; ')})` : '';
  return (name) => {
    if (defaults.length === 0)
      return `no default branch is known to compare it with${unasked}; "ggman sync" learns that`;
    const log = gitCommandLine(
      { repository: reader.repository, args: ['log', `${defaults[0]}..${name}`] },
      cwd,
    );
    return `its upstream is gone, but not all its changes are in ${defaults.join(' or ')}${unasked}; see: ${log}`;
  };
}

/** Without `access`, no remote is asked. */
export async function planPrune(
  context: Needs<'git' | 'readers' | 'cwd'>,
  repository: Repository,
  access: RemoteAccess | undefined,
  signal: AbortSignal,
): Promise<PrunePlan> {
  const { git } = context;
  const { stateOf, stateFromGit } = await context.readers;
  const quickReader = stateOf(repository);
  const gitReader = stateFromGit(repository);

  // Our own reader tells whether there is anything to do. What is then deleted goes by git's word.
  const merged: LocalBranch[] = [];
  if ((await mergedBranches(quickReader, branchesAsLastFetched(quickReader))).length > 0) {
    if (!git.program) throw gitMissingProblem('deleting a branch');
    merged.push(...(await mergedBranches(gitReader, branchesAsLastFetched(gitReader))));
  }
  const gone = (await quickReader.fact('branches')).filter(hasGoneUpstream);
  function goneAndUnmerged(): LocalBranch[] {
    const mergedNames = new Set(merged.map(({ name }) => name));
    return gone.filter(({ name }) => !mergedNames.has(name));
  }

  const undecided = goneAndUnmerged().filter(({ upstream }) => upstream?.startsWith(REMOTES));
  const asks = access && git.program && undecided.length > 0;
  const verdict = asks ? await askRemotesAbout(access, gitReader, undecided, signal) : undefined;
  merged.push(...(verdict?.merged ?? []));

  const kept: PrunePlan['kept'] = [];
  const unmerged = goneAndUnmerged();
  if (unmerged.length > 0) {
    const reasonFor = await reasonMaker(quickReader, verdict?.failures ?? [], context.cwd);
    kept.push(...unmerged.map(({ name }) => ({ name, reason: reasonFor(name) })));
  }
  const aliased = merged.length > 0 ? await aliasedBranches(git, repository) : new Set();
  for (const { name } of merged.filter((branch) => aliased.has(branch.name)))
    kept.push({ name, reason: 'a symbolic ref ties it to another branch' });
  return { deletable: merged.filter(({ name }) => !aliased.has(name)), kept };
}
