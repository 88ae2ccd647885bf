import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import type { Output } from '../../cli/terminal/output.js';
import { printable, printableOutput } from '../../cli/terminal/printable.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { countRepositories, paint } from '../../cli/views/table.js';
import { TIMED_OUT } from '../../process/command.js';
import { firstHostErrorFilter, nameOf, type RepoRecord } from '../../record/record.js';
import { hasFailed } from './stage.js';

function failureOf({ error, exec }: RepoRecord): string {
  if (error || !exec) return error?.message ?? 'not run';
  return exec.code === TIMED_OUT ? `exit ${exec.code} (timed out)` : `exit ${exec.code}`;
}

export function heading(out: Output, record: RepoRecord): string {
  return paint(out, 'bold', `== ${printable(nameOf(record))}`);
}

function bodyOf(out: Output, { exec, error }: RepoRecord): string {
  // With an error and a failing code, the output only repeats that error.
  if (!exec || (error && exec.code !== 0)) return '';
  const streams = [exec.stderr, exec.stdout]
    .filter(Boolean)
    .map((text) => printableOutput(text, out.hasColour));
  const body = streams.map((text) => (text.endsWith('\n') ? text : `${text}\n`)).join('');
  const reset = body.includes('\u001b') ? '\u001b[0m' : '';
  return body + reset + (exec.truncated ? `${paint(out, 'dim', '(cut at 8 MiB)')}\n` : '');
}

/** A labelled block for each repository, and a summary. Where `isLive`, the programs have shown themselves. */
export function execView(session: Pick<Session, 'onInterrupt'>, isLive: boolean): View {
  const isNews = firstHostErrorFilter();
  const failures: string[] = [];
  let count = 0;
  const counts = (total: number): string =>
    `${countRepositories(total)}: ${count - failures.length} succeeded, ${failures.length} failed`;
  session.onInterrupt((names) => [
    withUnfinished(counts(count + names.length), names),
    ...failures,
    ...unfinishedLines(names),
  ]);

  return async (records, out) => {
    for await (const record of records) {
      const { error, exec } = record;
      count++;
      const failure = hasFailed(record) ? printable(failureOf(record)) : '';
      const inShort = !error
        ? failure
        : exec?.code === 0
          ? 'conflicts'
          : exec?.ms
            ? 'its host failed'
            : 'not run';
      if (failure) failures.push(`  ${printable(nameOf(record))}: ${inShort}`);
      if (error && !isNews(error)) continue;
      const verdict = failure && paint(out, 'red', failure);
      if (isLive && !error) await out.write(verdict && `${verdict}\n`);
      else await out.write(`${heading(out, record)}${verdict && `  ${verdict}`}\n${bodyOf(out, record)}`);
    }
    session.onInterrupt(undefined);
    const summary = paint(out, failures.length > 0 ? 'red' : 'dim', counts(count));
    await out.write(`${[...(count > 0 ? [''] : []), summary, ...failures].join('\n')}\n`);
  };
}
