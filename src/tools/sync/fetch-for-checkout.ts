// What a checkout needs from a remote is fetched before it starts, under the run's rules for transfers.
import type { CheckoutMove } from '../../git/checkout/move.js';
import { mainRemote, remotesOf } from '../../git/remotes.js';
import { messageOf, Problem } from '../../problem.js';
import { fetchSafely, SAFE_FETCH } from './fetch.js';
import { type RepoSyncContext, type SyncRun, visitOf } from './sync-context.js';

/** A submodule's commit need not be on any branch. */
async function fetchCommit(visit: RepoSyncContext, oid: string): Promise<void> {
  const {
    context: { git },
    repository,
    contact,
  } = visit;
  const isHere = (): Promise<boolean> =>
    git.read(repository, ['rev-list', '--max-count=1', oid, '--not', '--all', '--']).then(
      () => true,
      () => false,
    );
  const remote = mainRemote(repository, remotesOf(repository));
  if (remote === undefined || (await isHere())) return;
  await fetchSafely(visit, remote);
  if (await isHere()) return;
  await contact(remote, (_transport, line) =>
    line.runOrThrow(git.command(repository, [...SAFE_FETCH, '--no-prune', '--', remote, oid])),
  );
}

/** A comparison has a partial clone fetch the files that differ. A sparse checkout needs only some of them. */
async function fetchFiles(
  { context: { git }, repository, config, contact }: RepoSyncContext,
  { from, to }: CheckoutMove,
): Promise<void> {
  const remote = config.get('extensions.partialclone') ?? config.named('remote', 'promisor')[0]?.subsection;
  if (remote === undefined || from === null || config.getBoolean('core.sparsecheckout')) return;
  await contact(remote, (_transport, line) =>
    line.runOrThrow(git.command(repository, ['diff-tree', '-r', '--shortstat', from, to])),
  );
}

export async function fetchForCheckout(
  run: SyncRun,
  move: CheckoutMove,
  isSubmodule: boolean,
): Promise<void> {
  const visit = await visitOf(run, move.worktree);
  if (isSubmodule) {
    await fetchCommit(visit, move.to).catch((error: unknown) => {
      throw new Problem(
        'failed',
        `its submodule ${move.worktree.path} cannot get ${move.to.slice(0, 12)}: ${messageOf(error)}`,
      );
    });
  }
  await fetchFiles(visit, move);
}
