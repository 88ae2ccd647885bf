// The table that gg-scan, gg-filter and gg-pick print on a terminal: one row for each repository.
import type { View } from '../../cli/records/write.js';
import { type Cell, type Column, countRepositories } from '../../cli/views/table.js';
import { NAME_COLUMN, tableView } from '../../cli/views/table-view.js';
import { nameOf, type RepoRecord } from '../../record/record.js';

/** The numbers are the widths that a column falls back to, step by step, on a narrow terminal. */
const COLUMNS: readonly Column[] = [
  NAME_COLUMN,
  { cut: 'end', fallbacks: [16, 10, 8] }, // branch
  { cut: 'end', fallbacks: [16, 10, 0] }, // notes
  { cut: 'start', fallbacks: [24, 16, 0] }, // remote
];

export function branchLabelOf({ branch, error }: RepoRecord): string {
  // A repository that could not be read has a null branch too.
  if (branch === null && !error) return '(detached)';
  return branch ?? '';
}

function notesOf({ kind, link, tags = [] }: RepoRecord): string {
  const notes: string[] = [];
  if (kind && kind !== 'clone') notes.push(kind);
  if (link) notes.push('linked');
  notes.push(...tags.map((tag) => `#${tag}`));
  return notes.join(' ');
}

function remoteLabelOf({ url, id, rel }: RepoRecord): string {
  if (url === null) return 'no remote';
  // The name of a clone at host/owner/name already says where it is from.
  if (id && id === rel) return '';
  return id ?? url ?? '';
}

function cellsOf(record: RepoRecord): Cell[] {
  return [
    { text: nameOf(record) },
    { text: branchLabelOf(record), style: 'cyan' },
    { text: notesOf(record) },
    { text: remoteLabelOf(record), style: 'dim' },
  ];
}

export const scanView: View = tableView(COLUMNS, cellsOf, (count) => [countRepositories(count)]);
