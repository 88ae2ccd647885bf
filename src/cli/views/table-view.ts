import { batches } from '../../iter/batch.js';
import { firstHostErrorFilter, type RepoRecord } from '../../record/record.js';
import type { View } from '../records/write.js';
import { printable } from '../terminal/printable.js';
import { prepareToMeasure } from '../terminal/width.js';
import { type Cell, type Column, paint, Table } from './table.js';

/** Rows that come this close together are aligned with each other. */
const BATCH_MS = 250;
const LARGEST_BATCH = 5000;

export const NAME_COLUMN: Column = { cut: 'start', fallbacks: [44, 30, 16], dropsHost: true };

/** `closing` gives the lines for the end, from the number of records. */
export function tableView(
  columns: readonly Column[],
  rowOf: (record: RepoRecord) => Cell[],
  closing: (count: number) => string[],
): View {
  return async (records, out) => {
    const table = new Table(out, columns);
    const isNews = firstHostErrorFilter();
    let count = 0;
    for await (const batch of batches(records, BATCH_MS, LARGEST_BATCH)) {
      count += batch.length;
      const rows = batch.map(rowOf);
      await prepareToMeasure(rows.flat().map(({ text }) => text));
      const lines = table.render(rows).map((line, index) => {
        const error = batch[index]?.error;
        return error && isNews(error)
          ? `${line}\n  ${paint(out, 'red', printable(error.message))}\n`
          : `${line}\n`;
      });
      await out.write(lines.join(''));
    }
    for (const line of closing(count)) await out.write(`${paint(out, 'dim', printable(line))}\n`);
  };
}
