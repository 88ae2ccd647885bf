import { availableParallelism } from 'node:os';
import { toArray } from 'ix/asynciterable/toarray';
import type { Context } from '../../context/context.js';
import { Transfers } from '../../context/transfers.js';
import { Blocked } from '../../git/checkout/blocked.js';
import { checkoutOf, mainLayout } from '../../git/checkout/branch-worktrees.js';
import { gitMissingProblem } from '../../git/git.js';
import { HEADS } from '../../git/ref-names.js';
import type { Repository } from '../../git/repository.js';
import type { Stage } from '../../iter/pipe.js';
import { type ChangedRecord, oncePerRepository } from '../../record/once-per-repository.js';
import type { FoundRecord } from '../../record/record.js';
import { Probe } from '../../remote/probe/probe.js';
import { type Deletable, deletableBranches, whyUndeletable } from '../../unsaved/deletable-branches.js';
import { mergedBranches } from '../../unsaved/losses.js';
import { switchToDefault } from './switch-to-default.js';
import { removeWorktree, type Vacating } from './vacate.js';

export interface PruneOptions extends Vacating {
  /** Also those that are checked out. */
  checkedOut?: boolean;
}

/** Deletes the branches that were merged. It reports why it keeps one of those, or one whose upstream is gone. */
export function prune(context: Context, options: PruneOptions): Stage<FoundRecord, ChangedRecord> {
  const { simulate, checkedOut } = options;
  const transfers = new Transfers(context, {});
  const probe = new Probe(context);
  const removed = new Set<string>();

  /** Throws `Blocked` where the branch must stay. */
  async function vacate(
    repository: Repository,
    branch: Deletable,
    signal: AbortSignal,
  ): Promise<string | undefined> {
    const worktree = await checkoutOf(context, repository, branch.name);
    if (!worktree) return undefined;
    if (!checkedOut)
      throw new Blocked(`it is merged, but checked out in ${worktree.path}; pass --checked-out`);
    if (worktree.kind !== 'worktree')
      return switchToDefault({ context, transfers, probe, signal }, worktree, branch, options);
    removed.add(worktree.path);
    return removeWorktree(context, worktree, options);
  }

  async function pruneOne(
    found: Repository,
    note: (line: string) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const { git } = context;
    const keep = (name: string, why: string): void =>
      context.report.warn(`${found.path}: kept ${name}: ${why}`);
    const reader = (await context.readers).stateOf(found);
    const hasMerged = (await mergedBranches(reader)).length > 0;
    if (hasMerged && !git.program) throw gitMissingProblem('deleting a branch');
    // What is deleted rests on git's own word.
    const deletable = hasMerged ? await deletableBranches(context, found, true) : [];
    for (const branch of await reader.fact('branches')) {
      const isGone = branch.upstream !== undefined && !branch.upstreamOid;
      if (isGone && !deletable.some(({ name }) => name === branch.name))
        keep(branch.name, await whyUndeletable(reader, branch.name));
    }

    // The worktree that stands for it may be among those that go.
    const repository = deletable.length > 0 ? await context.open(mainLayout(found)) : found;
    for (const branch of deletable) {
      const { name, oid } = branch;
      try {
        const change = await vacate(repository, branch, signal);
        if (change) note(change);
      } catch (error) {
        if (!(error instanceof Blocked)) throw error;
        keep(name, error.message);
        continue;
      }
      if (!simulate) {
        // This fails if the branch has moved since it was looked at.
        await git.run(repository, ['update-ref', '--no-deref', '-d', HEADS + name, oid]);
        await git.run(repository, ['config', '--local', '--remove-section', `branch.${name}`], {
          alsoFine: 128,
        });
      }
      note(`${simulate ? 'would delete' : 'deleted'} ${name} (${oid})`);
    }
  }

  /** The scan must be over before a folder goes, and a worktree that has gone has no turn. */
  async function* stillThere(records: AsyncIterable<FoundRecord>): AsyncGenerator<FoundRecord, void> {
    for (const record of await toArray(records)) if (!removed.has(record.path)) yield record;
  }

  const stage = oncePerRepository(context, { tool: 'prune', limit: availableParallelism() * 2 }, pruneOne);
  return (records) => stage(checkedOut ? stillThere(records) : records);
}
