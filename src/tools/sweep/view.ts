// What `gg-sweep` shows on a terminal: the empty folders, and how many there are.

import type { View } from '../../cli/records/write.js';
import { pluralize } from '../../cli/views/table.js';
import { NAME_COLUMN, tableView } from '../../cli/views/table-view.js';
import { nameOf } from '../../record/record.js';
import type { SweepOptions } from './stage.js';

export function sweepView(options: SweepOptions): View {
  function summary(count: number): string[] {
    const total = pluralize(count, 'empty folder');
    const areStillThere = count > 0 && !options.delete;
    return [areStillThere ? `${total}; --delete removes them` : total];
  }
  return tableView([NAME_COLUMN], (record) => [{ text: nameOf(record) }], summary);
}
