import { from } from 'ix/asynciterable/asynciterablex';
import { toArray } from 'ix/asynciterable/toarray';
import type { View } from '../../cli/records/write.js';
import { type Cell, type Column, countRepositories } from '../../cli/views/table.js';
import { tableView } from '../../cli/views/table-view.js';
import type { LossKind, Status } from '../../git/status/types.js';
import { nameOf, type RepoRecord } from '../../record/record.js';

const COLUMNS: readonly Column[] = [
  {},
  { cut: 'start', fallbacks: [34, 24, 20, 12], dropsHost: true },
  { cut: 'end', fallbacks: [14, 10, 8, 6] },
  {},
  { alignRight: true, fallbacks: [4, 4, 4, 0] },
  { cut: 'end', fallbacks: [16, 10, 0] },
];

const LEGEND = [
  '* unsaved work   + staged   ~ unstaged   ? untracked   ! conflicted   $ stashes',
  '↑ ahead   ↓ behind   ^ branches with unpushed commits   ≠ a branch is unsynced',
];

/** An empty one, the legend, the summary, the pointer to the audit, and the next prompt. */
const LINES_BELOW = LEGEND.length + 4;

/** The losses that have a sign. The others are named. */
const MARKED: readonly LossKind[] = ['changes', 'stash', 'operation', 'branch'];

const UNITS: readonly [unit: string, seconds: number][] = [
  ['y', 365 * 86400],
  ['mo', 30 * 86400],
  ['d', 86400],
  ['h', 3600],
  ['m', 60],
];

function ageOf(date: string): string {
  const seconds = (Date.now() - Date.parse(date)) / 1000;
  const [unit, length = 1] = UNITS.find(([, each]) => seconds >= each) ?? [];
  return unit ? `${Math.floor(seconds / length)}${unit}` : 'now';
}

export function stateOf(status: Status, branch: string | null | undefined): string {
  const { ahead, behind, gone } = status;
  // The arrow already speaks for the current branch.
  const unpushed = status.unpushed.filter(
    (name) => !(ahead && name === branch) && !status.merged.includes(name),
  ).length;
  const counts: [string, number | null][] = [
    ['↑', ahead],
    ['↓', behind],
    ['^', status.losses.some(({ kind }) => kind === 'branch') ? unpushed : 0],
    ['!', status.conflicted],
    ['+', status.staged],
    ['~', status.unstaged],
    ['?', status.untracked],
    ['$', status.stashes],
  ];
  const isOtherUnsynced = !status.synced && !ahead && !behind && !gone;
  const marks = counts.filter(([, count]) => count).map(([mark, count]) => mark + count);
  const unmarked = new Set(status.losses.map(({ kind }) => kind).filter((kind) => !MARKED.includes(kind)));
  const isUnexplained = status.unsaved && marks.length + unmarked.size === 0 && !status.operation;
  const kinds = isUnexplained ? [status.losses[0]?.kind] : unmarked;
  return [status.operation, gone && 'gone', isOtherUnsynced && '≠', ...marks, ...kinds]
    .filter(Boolean)
    .join(' ');
}

/** 0 for what needs attention most. */
export function urgencyOf({ status }: RepoRecord): number {
  if (!status) return 0;
  if (status.operation || status.conflicted > 0) return 1;
  if (status.unsaved) return 2;
  return status.synced ? 4 : 3;
}

function isOk({ status, branch, error }: RepoRecord): boolean {
  return !error && status !== undefined && stateOf(status, branch) === '';
}

function rowOf(record: RepoRecord): Cell[] {
  const { status, branch } = record;
  const name: Cell = { text: nameOf(record), style: status?.unsaved ? 'bold' : undefined };
  if (!status) return [{ text: 'E', style: 'red' }, name];
  const state = stateOf(status, branch);
  const style = (['red', 'red', 'yellow', 'cyan', 'dim'] as const)[urgencyOf(record)];
  return [
    { text: status.unsaved ? '*' : '', style },
    name,
    { text: branch ?? '(detached)' },
    { text: state || 'ok', style },
    { text: status.head ? ageOf(status.head.date) : '', style: 'dim' },
    { text: status.head?.subject ?? 'no commits', style: 'dim' },
  ];
}

/** Which repositories the view was chosen from, so that an empty one does not pass for an all-clear. */
export interface Scope {
  checked: number;
  root: string;
  states: readonly string[];
  /** The terminal's height. A table that is higher gives only the number of its `ok` rows. */
  height?: number;
}

/** `hasFailed` tells whether a repository was left out because it could not be read. */
export function statusView(hasFailed: () => boolean, scope?: Scope): View {
  const counts = { unsaved: 0, unsynced: 0, unreadable: 0 };

  let isQuick = true;
  let folded = 0;

  function closing(count: number): string[] {
    if (scope?.checked === 0) return [`nothing was checked: no repository in ${scope.root} matches`];
    const { unsaved, unsynced, unreadable } = counts;
    const showsAllUnsaved = !hasFailed() && (scope?.states ?? []).every((state) => state === 'unsaved');
    const parts = [
      unsaved > 0
        ? `${unsaved} with unsaved work`
        : showsAllUnsaved && (scope || count > 0) && 'no unsaved work seen',
      unsynced > 0 && `${unsynced}${unsaved > 0 ? ' more' : ''} out of sync`,
      unreadable > 0 && `${unreadable} unreadable (E)`,
      unreadable === 0 && hasFailed() && 'some could not be checked',
    ].filter(Boolean);
    const shown = scope?.states.length
      ? `${count} of ${countRepositories(scope.checked)}`
      : countRepositories(count);
    const summary = parts.length > 0 ? `${shown}: ${parts.join(', ')}` : shown;
    const pointer = isQuick ? ['This is the quick check; only "ggman audit" gives an all-clear.'] : [];
    const fold = folded > 0 ? [`   ${folded}${folded < count ? ' more' : ''} ok; --all lists them`] : [];
    return [...fold, ...(count > folded ? ['', ...LEGEND] : []), summary, ...pointer];
  }

  const table = tableView(
    COLUMNS,
    (record) => {
      if (record.status?.ignored) isQuick = false;
      if (!record.status) counts.unreadable++;
      else if (record.status.unsaved) counts.unsaved++;
      else if (!record.status.synced) counts.unsynced++;
      return rowOf(record);
    },
    (shown) => closing(shown + folded),
  );
  const height = scope?.height;
  if (!height) return table;
  return async (records, out) => {
    const all = await toArray(records);
    const errors = all.filter(({ error }) => error).length;
    const shown = all.length + errors + LINES_BELOW > height ? all.filter((record) => !isOk(record)) : all;
    folded = all.length - shown.length;
    return table(from(shown), out);
  };
}
