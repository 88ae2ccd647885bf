// Getting a merged branch out of the worktree that has it checked out.
import type { Context } from '../../context/context.js';
import { Blocked } from '../../git/checkout/blocked.js';
import type { Repository } from '../../git/repository.js';
import { planRemoval, removeWithUndo } from '../rm/stage.js';

export interface Vacating {
  simulate: boolean;
  /** Delete a worktree's ignored files too. */
  yes?: boolean;
}

const firstOf = ([first, ...more]: readonly string[]): string =>
  `${first}${more.length > 0 ? ` and ${more.length} more` : ''}`;

/** Removes a linked worktree as `ggman rm` does, and says so. */
export async function removeWorktree(
  context: Context,
  { path }: Repository,
  { simulate, yes }: Vacating,
): Promise<string> {
  const removal = await planRemoval(context, { path, rel: null }, {});
  const { work, ignored, warnings } = removal;
  if (work.length > 0) throw new Blocked(`removing its worktree ${path} would lose ${firstOf(work)}`);
  if (ignored.length > 0 && !yes)
    throw new Blocked(
      `its worktree ${path} holds the ignored ${firstOf(ignored)}; pass --yes to delete that too`,
    );
  for (const warning of warnings) context.report.warn(`${path}: ${warning}`);
  if (!simulate) await removeWithUndo(context, removal, {});
  return `${simulate ? 'would remove' : 'removed'} the worktree ${path}`;
}
