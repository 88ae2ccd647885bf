import { nameOf, type RepoRecord } from '../../fleet/record.js';
import { TIMED_OUT } from '../../process/command.js';
import { hasFailed } from '../../tools/exec/exec.js';
import type { View } from '../records/write.js';
import type { Output } from '../terminal/output.js';
import { printable, printableOutput } from '../terminal/printable.js';
import { paint, repositories } from './table.js';

function failureOf({ error, exec }: RepoRecord): string {
  if (error || !exec) return error?.message ?? 'not run';
  return exec.code === TIMED_OUT ? `exit ${exec.code} (timed out)` : `exit ${exec.code}`;
}

export function heading(out: Output, record: RepoRecord): string {
  return paint(out, 'bold', `== ${printable(nameOf(record))}`);
}

function bodyOf(out: Output, { exec, error }: RepoRecord): string {
  if (error || !exec) return '';
  const streams = [exec.stderr, exec.stdout]
    .filter(Boolean)
    .map((text) => printableOutput(text, out.hasColour));
  const body = streams.map((text) => (text.endsWith('\n') ? text : `${text}\n`)).join('');
  const reset = body.includes('\u001b') ? '\u001b[0m' : '';
  return body + reset + (exec.truncated ? `${paint(out, 'dim', '(cut at 8 MiB)')}\n` : '');
}

/** A labelled block for each repository, and a summary. Where `isLive`, the programs have shown themselves. */
export function execView(isLive: boolean): View {
  return async (records, out) => {
    const failures: string[] = [];
    let count = 0;
    for await (const record of records) {
      count++;
      const failure = hasFailed(record) ? printable(failureOf(record)) : '';
      if (failure) failures.push(`  ${printable(nameOf(record))}: ${record.error ? 'not run' : failure}\n`);
      const verdict = failure && paint(out, 'red', failure);
      if (isLive && !record.error) await out.write(verdict && `${verdict}\n`);
      else await out.write(`${heading(out, record)}${verdict && `  ${verdict}`}\n${bodyOf(out, record)}`);
    }
    const summary = `${repositories(count)}: ${count - failures.length} succeeded, ${failures.length} failed`;
    await out.write(
      `${count > 0 ? '\n' : ''}${paint(out, failures.length > 0 ? 'red' : 'dim', summary)}\n${failures.join('')}`,
    );
  };
}
