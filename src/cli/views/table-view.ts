// The usual view of a tool: one table row for each record, printed while the records still arrive.

import { batches } from '../../iter/batch.js';
import { firstHostErrorFilter, type RepoRecord } from '../../record/record.js';
import type { View } from '../records/write.js';
import { printable } from '../terminal/printable.js';
import { prepareToMeasure } from '../terminal/width.js';
import { type Cell, type Column, paint, Table } from './table.js';

/** Rows that arrive within this time are measured together, so that their columns line up. */
const BATCH_MS = 250;
const MAX_BATCH_SIZE = 5000;

/** The column for a repository's name. The end of a name says most, so its start is cut. */
export const NAME_COLUMN: Column = { cut: 'start', fallbacks: [44, 30, 16], dropsHost: true };

/** A record's error goes under its row. `footerOf` gives the last lines, from the number of records. */
export function tableView(
  columns: readonly Column[],
  rowOf: (record: RepoRecord) => Cell[],
  footerOf: (count: number) => string[],
): View {
  return async (records, out) => {
    const table = new Table(out, columns);
    const isFirstReport = firstHostErrorFilter();
    let count = 0;

    for await (const batch of batches(records, BATCH_MS, MAX_BATCH_SIZE)) {
      count += batch.length;
      const rows = batch.map(rowOf);
      await prepareToMeasure(rows.flat().map(({ text }) => text));

      let text = '';
      for (const [index, line] of table.render(rows).entries()) {
        text += `${line}\n`;
        const error = batch[index]?.error;
        if (error && isFirstReport(error)) text += `  ${paint(out, 'red', printable(error.message))}\n`;
      }
      await out.write(text);
    }
    for (const line of footerOf(count)) await out.write(`${paint(out, 'dim', printable(line))}\n`);
  };
}
