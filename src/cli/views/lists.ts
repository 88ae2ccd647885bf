// The views of one row a record.

import { tap } from 'ix/asynciterable/operators/tap';
import { nameOf, newsFilter, type RepoRecord } from '../../fleet/record.js';
import { batches } from '../../iter/batch.js';
import type { View } from '../records/write.js';
import type { Session } from '../session.js';
import { printable } from '../terminal/printable.js';
import { prepareToMeasure } from '../terminal/width.js';
import { unfinishedLines, withUnfinished } from './summary.js';
import { type Cell, type Column, counted, paint, repositories, Table } from './table.js';

/** Rows that come this close together are aligned with each other. */
const BATCH_MS = 250;
const LARGEST_BATCH = 5000;

const NAME: Column = { cut: 'start', fallbacks: [44, 30, 16], dropsHost: true };

/** `closing` gives the lines for the end, from the number of records. */
export function tableView(
  columns: readonly Column[],
  rowOf: (record: RepoRecord) => Cell[],
  closing: (count: number) => string[],
): View {
  return async (records, out) => {
    const table = new Table(out, columns);
    const isNews = newsFilter();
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
    NAME,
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
  (count) => [repositories(count)],
);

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

export function sweepView(deletes: boolean): View {
  return tableView(
    [NAME],
    (record) => [{ text: nameOf(record) }],
    (count) => [counted(count, 'empty folder') + (deletes || count === 0 ? '' : '; --delete removes them')],
  );
}

export function cloneView(session: Pick<Session, 'onInterrupt'>): View {
  const counts = { cloned: 0, present: 0, failed: 0 };
  const styles = { cloned: 'green', present: 'dim', failed: 'red' } as const;
  const summary = (): string => `${counts.cloned} cloned, ${counts.present} present, ${counts.failed} failed`;
  const resultOf = (record: RepoRecord): keyof typeof counts => record.clone?.result ?? 'failed';
  const table = tableView(
    [{}, NAME],
    (record) => [
      { text: resultOf(record).padEnd('present'.length), style: styles[resultOf(record)] },
      { text: nameOf(record) },
    ],
    () => [summary()],
  );
  session.onInterrupt((names) => [withUnfinished(summary(), names), ...unfinishedLines(names)]);
  // The table holds rows back to align them, and an interruption must count those too.
  return (records, out) => table(tap((record: RepoRecord) => void counts[resultOf(record)]++)(records), out);
}
