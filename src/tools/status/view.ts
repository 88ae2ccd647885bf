// The status table. gg-status prints its rows as the records come. `ggman status` waits for all of them,
// puts each worktree below its repository and the most urgent first, and folds a table that is too high.
import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import type { View } from '../../cli/records/write.js';
import type { Cell } from '../../cli/views/table.js';
import { tableView } from '../../cli/views/table-view.js';
import type { Status } from '../../git/status/types.js';
import type { FoundRecord, RepoRecord } from '../../record/record.js';
import { arrangeRows, COLUMNS, cellsOf, isOk, type Row, worktreeRow } from './rows.js';
import { Summary } from './summary.js';

export { describeState } from './marks.js';
export { urgencyRank } from './rows.js';

/** The table of gg-status. `hasFailed` tells whether a repository was left out because it could not be read. */
export function statusView(hasFailed: () => boolean): View {
  const summary = new Summary();
  const statusByPath = new Map<string, Status>();

  function countedCells(record: RepoRecord): Cell[] {
    const { path, status, worktreeOf } = record;
    if (path && status) statusByPath.set(path, status);
    // What a worktree shares with a repository in an earlier row is neither shown nor counted again.
    const repository = worktreeOf ? statusByPath.get(worktreeOf) : undefined;
    const row = repository ? worktreeRow(record, repository) : record;
    summary.add(row);
    return cellsOf(row);
  }

  return tableView(COLUMNS, countedCells, () => [
    ...summary.legend(),
    ...summary.lines({ hasFailed: hasFailed() }),
  ]);
}

export interface OverviewOptions {
  /** As for `statusView`. */
  hasFailed: () => boolean;
  /** The repositories and worktrees that were checked, before the filter by `states`. */
  checked: readonly FoundRecord[];
  states: readonly string[];
  /** Worktrees of the checked repositories whose folders are gone. */
  goneWorktrees: readonly RepoRecord[];
  /** The roots, for the message that nothing was checked. */
  rootPaths: readonly string[];
  /** The terminal's height. A higher table gives only the number of its `ok` rows. */
  height?: number;
}

/** A group without its `ok` rows. A repository's row stays if one of its worktrees does. */
function withoutOkRows(group: readonly Row[]): Row[] {
  if (group.every(isOk)) return [];
  return group.filter((row) => !isOk(row) || row.countsAs === undefined);
}

/** True if the filter asks for repositories that are out of sync. Two opposite states cancel out. */
function wantsUnsynced(states: readonly string[]): boolean {
  const wants = (state: string, opposite: string): boolean =>
    states.includes(state) && !states.includes(opposite);
  return wants('unsynced', 'synced') || wants('tarnished', 'pristine');
}

/** The table of `ggman status`. */
export function overview(options: OverviewOptions): View {
  const { checked, states, height = Number.POSITIVE_INFINITY } = options;
  const checkedPaths = new Set(checked.map(({ path }) => path));
  const repositories = checked.filter(({ worktreeOf }) => !worktreeOf || !checkedPaths.has(worktreeOf));
  const scope = { checked: repositories.length, states };
  const goneRows = options.goneWorktrees.map((worktree): Row => ({ ...worktree, isFolderGone: true }));

  return async (records, out) => {
    let groups = arrangeRows([...(await toArray(records)), ...goneRows], checkedPaths);
    // A worktree passes such a filter by any branch of its repository, but its row tells only of its own.
    if (wantsUnsynced(states)) groups = groups.map(withoutOkRows);
    const allRows = groups.flat();
    const summary = new Summary();
    for (const row of allRows) summary.add(row);
    const legend = summary.legend();
    const summaryLines = summary.lines({ hasFailed: options.hasFailed(), scope });

    // An error takes a line below its row, and the next prompt takes one more.
    const errorLines = allRows.filter(({ error }) => error).length;
    const neededHeight = allRows.length + errorLines + legend.length + summaryLines.length + 1;
    const rows = neededHeight > height ? groups.flatMap(withoutOkRows) : allRows;
    const folded = allRows.length - rows.length;

    const closingLines: string[] = [];
    if (folded > 0) closingLines.push(`   ${folded}${rows.length > 0 ? ' more' : ''} ok; --all lists them`);
    if (rows.length > 0) closingLines.push(...legend);
    if (checked.length > 0) closingLines.push(...summaryLines);
    else closingLines.push(`nothing was checked: no repository in ${options.rootPaths.join(' or ')} matches`);
    await tableView(COLUMNS, cellsOf, () => closingLines)(from(rows), out);
  };
}
