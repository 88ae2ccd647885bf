// Chooses the repositories that a ggman command works on: `gg-scan | gg-filter --sort` in one process.
import type { Context } from '../../context/context.js';
import { booleanSetting } from '../../context/settings.js';
import { compareBytes } from '../../iter/byte-order.js';
import { pipe, type Stage } from '../../iter/pipe.js';
import { type LocateOptions, locate } from '../../placement/locate.js';
import { describe, describeForMatching } from '../../record/describe.js';
import type { FoundRecord } from '../../record/record.js';
import { startHelpersEarly } from '../../state/ask.js';
import type { CommandFilters } from '../../tools/filter/options.js';
import { foldersNamedBy, inState, match, rank } from '../../tools/filter/stage.js';

export interface SelectOptions extends Pick<LocateOptions, 'seesAll' | 'onMissingWorktree'> {
  /** The caller needs each record's branch, remotes and tags. Otherwise a record may have only its location. */
  needsDetails?: boolean;
  /** The caller will read each repository's state, so the helper threads may start during the scan. */
  readsStates?: boolean;
}

function byPath(a: FoundRecord, b: FoundRecord): number {
  return compareBytes(a.path, b.path);
}

/** By path, but with each repository's worktrees right after it. */
function byRepository(a: FoundRecord, b: FoundRecord): number {
  const repositoryOrder = compareBytes(a.worktreeOf ?? a.path, b.worktreeOf ?? b.path);
  if (repositoryOrder !== 0) return repositoryOrder;
  if (a.worktreeOf === undefined) return -1;
  if (b.worktreeOf === undefined) return 1;
  return byPath(a, b);
}

/** The repositories that pass the filters, best match first. It reads no more of each than the filters need. */
export function select(
  context: Context,
  filters: CommandFilters,
  { needsDetails, readsStates, seesAll, onMissingWorktree }: SelectOptions = {},
): AsyncIterable<FoundRecord> {
  const { patterns, paths, not = [], tags = [], branches = [], states = [], nested } = filters;
  const worktrees = filters.worktrees ?? booleanSetting(context.settings, 'ggman.worktrees');
  const filtersByConfig = patterns !== undefined || not.length > 0 || tags.length > 0;
  const filtersByBranch = branches.length > 0;

  const stages: Stage<FoundRecord>[] = [];
  if (needsDetails || filtersByBranch) stages.push(describe(context));
  else if (filtersByConfig) stages.push(describeForMatching(context));
  if (filtersByConfig || filtersByBranch || paths !== undefined) {
    stages.push(match(context, { ...filters, worktreesFollow: worktrees }));
  }
  if (readsStates || states.length > 0) stages.push(startHelpersEarly(context));
  stages.push(rank({ tieBreak: worktrees ? byRepository : byPath }));
  // States are read after the ranking, so that `ls --one` can stop at the first repository that passes.
  stages.push(inState(context, states));

  // The roots come first even for paths outside them, because only their scan tells that a repository is linked in.
  const dirs = [...context.roots.map(({ path }) => path), ...foldersNamedBy(context, filters)];
  return pipe(locate(context, { dirs, worktrees, nested, seesAll, onMissingWorktree }), ...stages);
}
