// What `gg-canon` shows on a terminal: each canonical URL, beside the folder where its clone belongs.

import type { View } from '../../cli/records/write.js';
import { tableView } from '../../cli/views/table-view.js';
import { nameOf } from '../../record/record.js';

// On a narrow terminal both columns lose their start, because the owner and name are at the end.
export const canonView: View = tableView(
  [
    { cut: 'start', fallbacks: [44, 30] },
    { cut: 'start', fallbacks: [34, 16] },
  ],
  (record) => [
    { text: record.canonical ?? `${nameOf(record)}: no URL`, style: record.canonical ? undefined : 'dim' },
    { text: record.where ?? '', style: 'dim' },
  ],
  () => [],
);
