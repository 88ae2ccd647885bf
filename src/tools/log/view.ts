// Shows the commits of all repositories as one timeline, newest first, in local time.
import type { View } from '../../cli/records/write.js';
import type { Output } from '../../cli/terminal/output.js';
import { prepareToMeasure } from '../../cli/terminal/width.js';
import { type Cell, type Column, countRepositories, paint, pluralize, Table } from '../../cli/views/table.js';
import { NAME_COLUMN } from '../../cli/views/table-view.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import type { LogEntry } from './stage.js';

interface TimelineEntry extends LogEntry {
  repository: string;
  time: Date;
}

const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const SHORT_OID_LENGTH = 8;
const AUTHOR_COLUMN: Column = { cut: 'end', fallbacks: [16, 10, 0] };
const SUBJECT_COLUMN: Column = { cut: 'end', fallbacks: [60, 40, 24] };

const twoDigits = (number: number): string => String(number).padStart(2, '0');
const dayOf = (time: Date): string =>
  `${time.getFullYear()}-${twoDigits(time.getMonth() + 1)}-${twoDigits(time.getDate())}`;
const clockOf = (time: Date): string => `${twoDigits(time.getHours())}:${twoDigits(time.getMinutes())}`;

/** A commit that several clones have is listed under the first of them. */
async function timelineOf(records: AsyncIterable<RepoRecord>): Promise<TimelineEntry[]> {
  const byOid = new Map<string, TimelineEntry>();
  for await (const record of records) {
    const repository = nameOf(record);
    for (const entry of record.log as LogEntry[]) {
      if (!byOid.has(entry.oid)) byOid.set(entry.oid, { ...entry, repository, time: new Date(entry.date) });
    }
  }
  return [...byOid.values()].sort((a, b) => b.time.getTime() - a.time.getTime());
}

/** For a pipe: each commit has a line that stands on its own, with tabs between the fields. */
async function printLines(out: Output, timeline: readonly TimelineEntry[]): Promise<void> {
  for (const { time, repository, oid, author, subject } of timeline) {
    const fields = [
      `${dayOf(time)} ${clockOf(time)}`,
      repository,
      oid.slice(0, SHORT_OID_LENGTH),
      author,
      subject,
    ];
    await out.line(fields.join('\t'));
  }
}

function rowOf({ time, repository, oid, author, subject }: TimelineEntry): Cell[] {
  return [
    { text: `  ${clockOf(time)}`, style: 'dim' },
    { text: repository, style: 'cyan' },
    { text: oid.slice(0, SHORT_OID_LENGTH), style: 'yellow' },
    { text: author, style: 'dim' },
    { text: subject },
  ];
}

/** For a terminal: a heading for each day, and a count at the end. */
async function printByDay(out: Output, timeline: readonly TimelineEntry[]): Promise<void> {
  const rows = timeline.map(rowOf);
  await prepareToMeasure(rows.flat().map(({ text }) => text));
  const lines = new Table(out, [{}, NAME_COLUMN, {}, AUTHOR_COLUMN, SUBJECT_COLUMN]).render(rows);

  let previousDay: string | undefined;
  for (const [index, { time }] of timeline.entries()) {
    const day = `${WEEKDAYS[time.getDay()]} ${dayOf(time)}`;
    if (day !== previousDay) await out.write(`${previousDay ? '\n' : ''}${paint(out, 'bold', day)}\n`);
    previousDay = day;
    await out.write(`${lines[index]}\n`);
  }

  const repositories = new Set(timeline.map(({ repository }) => repository));
  const count = `\n${pluralize(timeline.length, 'commit')} in ${countRepositories(repositories.size)}`;
  const closing = timeline.length > 0 ? count : 'No commits in that time. --since DATE looks further back.';
  await out.write(`${paint(out, 'dim', closing)}\n`);
}

export const logView: View = async (records, out) => {
  const timeline = await timelineOf(records);
  await (out.isTerminal ? printByDay(out, timeline) : printLines(out, timeline));
};
