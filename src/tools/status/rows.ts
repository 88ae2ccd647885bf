// The rows of the status table: what each shows, and in which order `ggman status` has them.
import type { Cell, Column, Style } from '../../cli/views/table.js';
import type { Status } from '../../git/status/types.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { describeState, hasBranchLoss, isCurrentBranchSynced } from './marks.js';

/** A record, with what only the table needs to know about it. */
export interface Row extends RepoRecord {
  /** For a worktree whose repository was checked too: that repository's path, under which both count as one. */
  countsAs?: string;
  /** True for a worktree that is shown below its repository's row. */
  isIndented?: boolean;
  /** True for a worktree that git still lists, although its folder is gone. */
  isFolderGone?: boolean;
}

/** The numbers are the widths that a column falls back to, step by step, on a narrow terminal. */
export const COLUMNS: readonly Column[] = [
  {}, // `*` or `E`
  {}, // `└` before a worktree
  { cut: 'start', fallbacks: [34, 24, 20, 12], dropsHost: true }, // name
  { cut: 'end', fallbacks: [14, 10, 8, 6] }, // branch
  {}, // state
  { alignRight: true, fallbacks: [4, 4, 4, 0] }, // age of the last commit
  { cut: 'end', fallbacks: [16, 10, 0] }, // its subject
];

/** The most urgent first. */
const URGENCIES = ['unreadable', 'interrupted', 'unsaved', 'unsynced', 'ok'] as const;
type Urgency = (typeof URGENCIES)[number];

const STYLES: Record<Urgency, Style> = {
  unreadable: 'red',
  interrupted: 'red',
  unsaved: 'yellow',
  unsynced: 'cyan',
  ok: 'dim',
};

const DAY_SECONDS = 86_400;
const AGE_UNITS = [
  { suffix: 'y', seconds: 365 * DAY_SECONDS },
  { suffix: 'mo', seconds: 30 * DAY_SECONDS },
  { suffix: 'd', seconds: DAY_SECONDS },
  { suffix: 'h', seconds: 3600 },
  { suffix: 'm', seconds: 60 },
];

function ageOf(date: string): string {
  const seconds = (Date.now() - Date.parse(date)) / 1000;
  const unit = AGE_UNITS.find((each) => seconds >= each.seconds);
  return unit ? `${Math.floor(seconds / unit.seconds)}${unit.suffix}` : 'now';
}

function urgencyOf({ status, isFolderGone }: Row): Urgency {
  if (status?.operation || status?.conflicted) return 'interrupted';
  if (status?.unsaved) return 'unsaved';
  if (isFolderGone) return 'unsynced';
  if (!status) return 'unreadable';
  return status.synced ? 'ok' : 'unsynced';
}

/** A number to sort by: 0 for what needs attention most. */
export function urgencyRank(row: Row): number {
  return URGENCIES.indexOf(urgencyOf(row));
}

function stateTextOf({ status, branch, isFolderGone }: Row): string {
  const state = status ? describeState(status, branch) : '';
  return isFolderGone ? `folder gone ${state}`.trimEnd() : state;
}

export function isOk(row: Row): boolean {
  return !row.error && row.status !== undefined && stateTextOf(row) === '';
}

export function cellsOf(row: Row): Cell[] {
  const { status, branch } = row;
  const style = STYLES[urgencyOf(row)];
  const indent: Cell = { text: row.isIndented ? '└' : '', style: 'dim' };
  const name: Cell = { text: nameOf(row), style: status?.unsaved ? 'bold' : undefined };
  if (!status && row.isFolderGone)
    return [{ text: '' }, indent, name, { text: '' }, { text: stateTextOf(row), style }];
  if (!status) return [{ text: 'E', style }, indent, name];
  return [
    { text: status.unsaved ? '*' : '', style },
    indent,
    name,
    { text: branch ?? '(detached)' },
    { text: stateTextOf(row) || 'ok', style },
    { text: status.head ? ageOf(status.head.date) : '', style: 'dim' },
    { text: status.head?.subject ?? 'no commits', style: 'dim' },
  ];
}

/** A worktree's status without the stashes and other branches, which it shares with its repository. */
function ownStatusOf(worktree: Status, branch: string, repository: Status | undefined): Status {
  const unpushed = worktree.unpushed.filter((name) => name === branch);
  const own = { ...worktree, stashes: 0, synced: isCurrentBranchSynced(worktree), unpushed };
  // The commits of a branch outlive the worktree, so they are a loss of the repository. The row still shows them.
  const hasUnpushedWork = unpushed.length > 0 && repository !== undefined && hasBranchLoss(repository);
  if (hasUnpushedWork) own.losses = [...worktree.losses, { kind: 'branch', detail: branch }];
  return own;
}

/** The row of a worktree whose repository was checked too. `repository` is that one's status, if it has a row. */
export function worktreeRow(worktree: Row, repository: Status | undefined): Row {
  const row: Row = { ...worktree, countsAs: worktree.worktreeOf };
  if (worktree.status) row.status = ownStatusOf(worktree.status, worktree.branch ?? 'HEAD', repository);
  return row;
}

/** A repository's row and those of its worktrees. A filter such as `--dirty` may have left out the first. */
interface Group {
  repository?: Row;
  worktrees: Row[];
}

function byUrgency(a: Row, b: Row): number {
  return urgencyRank(a) - urgencyRank(b);
}

function rowsOf({ repository, worktrees }: Group): Row[] {
  const worktreeRows = worktrees.map((worktree) => worktreeRow(worktree, repository?.status)).sort(byUrgency);
  if (repository) return [repository, ...worktreeRows.map((row) => ({ ...row, isIndented: true }))];
  // No filter was tried on a worktree whose folder is gone, so it is shown only with its repository.
  return worktreeRows.filter(({ isFolderGone }) => !isFolderGone);
}

/**
 * Puts each worktree below its repository, and the most urgent of these groups first. A worktree whose
 * repository is not among `checkedPaths` stands for that repository, and so keeps its whole status.
 */
export function arrangeRows(records: readonly Row[], checkedPaths: ReadonlySet<string>): Row[][] {
  const groups = new Map<string | undefined, Group>();
  const groupOf = (path: string | undefined): Group => getOrCreate(groups, path, () => ({ worktrees: [] }));
  for (const record of records) {
    const { worktreeOf } = record;
    if (worktreeOf !== undefined && checkedPaths.has(worktreeOf)) groupOf(worktreeOf).worktrees.push(record);
    else groupOf(record.path).repository = record;
  }
  const rowGroups = [...groups.values()].map(rowsOf).filter((rows) => rows.length > 0);
  const ranked = rowGroups.map((rows) => ({ rows, rank: Math.min(...rows.map(urgencyRank)) }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ rows }) => rows);
}
