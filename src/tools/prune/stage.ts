// `ggman prune` deletes the local branches that are merged, as unsaved/merged/ defines that. For each repository,
// plan.ts chooses the branches. With `checkedOut`, worktrees.ts first takes each one out of the worktree that has it.
// The stage says through `context.report` why it keeps a branch that looks finished, which is no failure.

import { availableParallelism } from 'node:os';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context } from '../../context/context.js';
import { realLocation } from '../../files/paths.js';
import { Blocked } from '../../git/checkout/blocked.js';
import { checkoutOf, mainLayout, worktreesUsingBranch } from '../../git/checkout/branch-worktrees.js';
import { runUninterrupted, shellLine } from '../../git/checkout/uninterrupted.js';
import { layoutAt } from '../../git/disk/layout.js';
import { HEADS } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import type { Tip } from '../../git/status/reader.js';
import type { Stage } from '../../iter/pipe.js';
import { type ChangedRecord, oncePerRepository } from '../../record/once-per-repository.js';
import type { FoundRecord } from '../../record/record.js';
import { RemoteAccess } from '../../unsaved/remotes/remote-access.js';
import { mergedDetachedWorktrees } from './detached-worktrees.js';
import { planPrune } from './plan.js';
import { deletedFolderOf, WorktreeCleaner, type WorktreeOptions } from './worktrees.js';

export interface PruneOptions extends WorktreeOptions {
  /** Also take branches that are checked out, and worktrees whose detached HEAD is merged. */
  checkedOut?: boolean;
}

/** The exit code of `git config --remove-section` where there is no such section. */
const NO_SUCH_SECTION = 128;

/** Deletes a branch and its settings. A signal cannot come between the two. */
async function deleteBranch(context: Context, repository: Repository, { name, oid }: Tip): Promise<void> {
  const gitLine = (...args: string[]): string => shellLine(context.git.command(repository, args));
  await runUninterrupted(context, [
    // Unlike `git branch -D`, this fails if the branch has moved since we looked at it.
    gitLine('update-ref', '--no-deref', '-d', HEADS + name, oid),
    `${gitLine('config', '--local', '--remove-section', `branch.${name}`)} || [ $? = ${NO_SUCH_SECTION} ]`,
  ]);
}

/** The worktree that has a branch checked out, if any. Throws `Blocked` if the branch cannot be taken out of it. */
async function worktreeWith(
  context: Context,
  repository: Repository,
  branch: string,
): Promise<Repository | undefined> {
  const [first, second] = await worktreesUsingBranch(context, repository, branch);
  if (!first) return undefined;
  const isOnlyInDeletedFolder = !second && first.branch === branch && deletedFolderOf(first) !== undefined;
  return isOnlyInDeletedFolder ? first : checkoutOf(context, repository, branch);
}

/**
 * One record for each repository: its own if that is listed, or else that of its first worktree. This waits for the
 * end of the scan, which must be over before a folder is removed.
 */
async function* oneRecordEach(source: AsyncIterable<FoundRecord>): AsyncGenerator<FoundRecord, void> {
  const chosen = new Map<string, FoundRecord>();
  for (const record of await toArray(source)) {
    const layout = layoutAt(record.path);
    const key = layout ? realLocation(layout.commonDir) : record.path;
    if (!chosen.has(key) || layout?.kind !== 'worktree') chosen.set(key, record);
  }
  yield* chosen.values();
}

export function prune(context: Context, options: PruneOptions): Stage<FoundRecord, ChangedRecord> {
  const { simulate, checkedOut, offline } = options;
  const access = offline ? undefined : new RemoteAccess(context, options);
  const cleaner = new WorktreeCleaner(context, options);

  async function pruneBranch(
    repository: Repository,
    branch: Tip,
    note: (line: string) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const worktree = await worktreeWith(context, repository, branch.name);
    if (worktree && !checkedOut) {
      const path = deletedFolderOf(worktree) ?? worktree.path;
      throw new Blocked(`it is merged, but checked out in ${path}; pass --checked-out`);
    }
    if (worktree) note(await cleaner.clean(worktree, branch, signal));
    if (!simulate) await deleteBranch(context, repository, branch);
    note(`${simulate ? 'would delete' : 'deleted'} ${branch.name} (${branch.oid})`);
  }

  async function pruneRepository(
    listed: Repository,
    note: (line: string) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const reportKept = (what: string, reason: string): void =>
      context.report.warn(`${listed.path}: kept ${what}: ${reason}`);
    const keepIfBlocked = (what: string) => (error: unknown) => {
      if (!(error instanceof Blocked)) throw error;
      reportKept(what, error.message);
    };

    const { deletable, kept } = await planPrune(context, listed, access, signal);
    for (const { name, reason } of kept) reportKept(name, reason);
    if (deletable.length === 0 && !checkedOut) return;
    // The listed worktree may be among those that are removed.
    const repository = await context.open(mainLayout(listed));

    // These come first, since a branch that is about to be deleted may be what shows their commits to be no loss.
    const detached =
      checkedOut && context.git.program ? await mergedDetachedWorktrees(context, repository, deletable) : [];
    for (const head of detached)
      await cleaner.clean(head.worktree, head, signal).then(note, keepIfBlocked('a detached HEAD'));
    for (const branch of deletable)
      await pruneBranch(repository, branch, note, signal).catch(keepIfBlocked(branch.name));
  }

  const pruneEach = oncePerRepository(
    context,
    { tool: 'prune', limit: availableParallelism() * 2 },
    pruneRepository,
  );
  return (records) => pruneEach(oneRecordEach(records));
}
