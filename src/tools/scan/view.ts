import type { View } from '../../cli/records/write.js';
import { countRepositories } from '../../cli/views/table.js';
import { NAME_COLUMN, tableView } from '../../cli/views/table-view.js';
import { nameOf, type RepoRecord } from '../../record/record.js';

function notesOn({ kind, link, tags = [] }: RepoRecord): string {
  return [kind !== 'clone' && kind, link && 'linked', ...tags.map((tag) => `#${tag}`)]
    .filter(Boolean)
    .join(' ');
}

/** A clone at its place says by its name where it is from. */
function remoteOf({ url, id, rel }: RepoRecord): string {
  if (url === null) return 'no remote';
  return id && id === rel ? '' : (id ?? url ?? '');
}

export const scanView: View = tableView(
  [
    NAME_COLUMN,
    { cut: 'end', fallbacks: [16, 10, 8] },
    { cut: 'end', fallbacks: [16, 10, 0] },
    { cut: 'start', fallbacks: [24, 16, 0] },
  ],
  (record) => [
    { text: nameOf(record) },
    { text: record.branch ?? (record.branch === null && !record.error ? '(detached)' : ''), style: 'cyan' },
    { text: notesOn(record) },
    { text: remoteOf(record), style: 'dim' },
  ],
  (count) => [countRepositories(count)],
);
