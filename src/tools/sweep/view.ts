import type { View } from '../../cli/records/write.js';
import { pluralize } from '../../cli/views/table.js';
import { NAME_COLUMN, tableView } from '../../cli/views/table-view.js';
import { nameOf } from '../../record/record.js';

export function sweepView(deletes: boolean): View {
  return tableView(
    [NAME_COLUMN],
    (record) => [{ text: nameOf(record) }],
    (count) => [pluralize(count, 'empty folder') + (deletes || count === 0 ? '' : '; --delete removes them')],
  );
}
