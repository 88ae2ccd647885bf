// What `prune --checked-out` does with a worktree whose work is merged:
//
// - A clone switches to its default branch. So does a bare clone's main worktree: its only one, or the one that is named
//   after the default branch.
// - Any other linked worktree is removed, as by `ggman rm`.
// - Of one whose folder was deleted by hand, only git's entry is left to remove.

import { basename } from 'node:path';
import type { Context } from '../../context/context.js';
import { Transfers } from '../../context/transfers.js';
import { pathExists } from '../../files/read.js';
import { Blocked } from '../../git/checkout/blocked.js';
import { assertNoOperation, mainLayout } from '../../git/checkout/branch-worktrees.js';
import { layoutAt } from '../../git/disk/layout.js';
import { registeredWorktrees } from '../../git/disk/linked-folders.js';
import type { Repository } from '../../git/repository.js';
import type { Tip } from '../../git/status/reader.js';
import { once } from '../../iter/once.js';
import { dependenciesUnderRoots } from '../../placement/dependencies.js';
import { gitCommandLine } from '../../unsaved/checks/suggested-fix.js';
import { examine } from '../../unsaved/losses.js';
import type { RemoteOptions } from '../../unsaved/remotes/remote-access.js';
import { planRemoval, removeWithUndo } from '../rm/stage.js';
import { switchToDefault } from './switch-to-default.js';

export interface WorktreeOptions extends RemoteOptions {
  simulate: boolean;
  /** Delete a worktree's ignored files too. */
  yes?: boolean;
}

function firstOf([first, ...more]: readonly string[]): string {
  return more.length > 0 ? `${first} and ${more.length} more` : `${first}`;
}

/** The path that git has on record for a linked worktree, if nothing is there any more. */
export function deletedFolderOf({ isOrphaned, commonDir, gitDir }: Repository): string | undefined {
  if (!isOrphaned) return undefined;
  const entry = registeredWorktrees(commonDir).find((each) => each.gitDir === gitDir);
  return entry && !pathExists(entry.path) ? entry.path : undefined;
}

/** One of these serves a whole run. */
export class WorktreeCleaner {
  readonly #context: Context;
  readonly #options: WorktreeOptions;
  readonly #transfers: Transfers;
  /** The paths of the worktrees that are gone, or would be in a dry run. */
  readonly #removed = new Set<string>();
  readonly #dependencies = once(() => dependenciesUnderRoots(this.#context));

  constructor(context: Context, options: WorktreeOptions) {
    this.#context = context;
    this.#options = options;
    this.#transfers = new Transfers(context, options);
  }

  /** Takes a worktree off `tip`, and gives a line that says how. Throws `Blocked` if the worktree must stay as it is. */
  async clean(worktree: Repository, tip: Tip, signal: AbortSignal): Promise<string> {
    const context = this.#context;
    await assertNoOperation(context.git, worktree);
    if (worktree.isOrphaned) return this.#removeEntry(worktree);
    if (worktree.kind === 'worktree' && !(await this.#isMainWorktreeOfBareClone(worktree)))
      return this.#remove(worktree);
    return switchToDefault({ context, transfers: this.#transfers, signal }, worktree, tip, this.#options);
  }

  async #isMainWorktreeOfBareClone(worktree: Repository): Promise<boolean> {
    const context = this.#context;
    const main = await context.open(mainLayout(worktree));
    if (main.kind !== 'bare') return false;
    const others = registeredWorktrees(main.commonDir).filter(
      ({ path, layout }) => layout && path !== worktree.path && !this.#removed.has(path),
    );
    const name = basename(worktree.path);
    const reader = (await context.readers).stateFromGit(main);
    const defaults = await reader.defaultHeads();
    return others.length === 0 || name === main.branch || defaults.some(({ ref }) => basename(ref) === name);
  }

  async #remove({ path }: Repository): Promise<string> {
    const context = this.#context;
    const { simulate, yes, offline, timeoutSeconds } = this.#options;
    const removal = await planRemoval(context, { path, rel: null }, { offline, timeoutSeconds });
    const { work, ignored, warnings } = removal;
    if (work.length > 0) throw new Blocked(`removing its worktree ${path} would lose ${firstOf(work)}`);
    if (ignored.length > 0 && !yes)
      throw new Blocked(
        `its worktree ${path} holds the ignored ${firstOf(ignored)}; pass --yes to delete that too`,
      );
    for (const warning of warnings) context.report.warn(`${path}: ${warning}`);
    if (!simulate) await removeWithUndo(context, removal, { offline, timeoutSeconds });
    this.#removed.add(path);
    return `${simulate ? 'would remove' : 'removed'} the worktree ${path}`;
  }

  async #removeEntry(worktree: Repository): Promise<string> {
    const context = this.#context;
    const { simulate } = this.#options;
    const main = mainLayout(worktree);
    const path = deletedFolderOf(worktree);
    if (!path)
      throw new Blocked('another folder has taken the place of its worktree; see "git worktree list"');
    if (pathExists(`${worktree.gitDir}/locked`))
      throw new Blocked(`its worktree ${path} is locked and not there`);

    const moved = (await this.#dependencies()).find(({ from }) => layoutAt(from)?.gitDir === worktree.gitDir);
    if (moved) {
      const repair = gitCommandLine(
        { repository: main, args: ['worktree', 'repair', moved.from] },
        context.cwd,
      );
      throw new Blocked(`its worktree was moved to ${moved.from}; run: ${repair}`);
    }
    // The entry holds the worktree's index, and any commits of its submodules.
    const reader = (await context.readers).stateFromGit(worktree);
    const { findings } = await examine(reader);
    const work = findings.map(({ detail }) => detail);
    if (work.length > 0)
      throw new Blocked(`removing the entry of its worktree ${path} would lose ${firstOf(work)}`);
    if (!simulate) await context.git.run(main, ['worktree', 'remove', '--', path]);
    return `${simulate ? 'would remove' : 'removed'} the entry of the missing worktree ${path}`;
  }
}
