// What gg-exec shows a person: a block of output for each repository, and then a summary that names the failures.
import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import type { Output } from '../../cli/terminal/output.js';
import { printable, printableOutput } from '../../cli/terminal/printable.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { countRepositories, paint } from '../../cli/views/table.js';
import { TIMED_OUT } from '../../process/command.js';
import { firstHostErrorFilter, nameOf, type RepoRecord } from '../../record/record.js';
import { hasFailed } from './stage.js';

const RESET_COLOURS = '\u001b[0m';

/** The failure, for the heading of a block. */
function failureOf({ error, exec }: RepoRecord): string {
  if (error || !exec) return error?.message ?? 'not run';
  return exec.code === TIMED_OUT ? `exit ${exec.code} (timed out)` : `exit ${exec.code}`;
}

/** The failure, for the summary. */
function shortFailureOf(record: RepoRecord): string {
  const { error, exec } = record;
  if (!error) return failureOf(record);
  // Only a pull whose autostash conflicts has an error in spite of its exit code.
  if (exec?.code === 0) return 'conflicts';
  return exec?.ms ? 'its host failed' : 'not run';
}

export function heading(out: Output, record: RepoRecord): string {
  return paint(out, 'bold', `== ${printable(nameOf(record))}`);
}

function bodyOf(out: Output, { exec, error }: RepoRecord): string {
  // With an error and a failing code, the output only repeats that error.
  if (!exec || (error && exec.code !== 0)) return '';
  let body = '';
  for (const stream of [exec.stderr, exec.stdout].filter(Boolean)) {
    const text = printableOutput(stream, out.hasColour);
    body += text.endsWith('\n') ? text : `${text}\n`;
  }
  if (body.includes('\u001b')) body += RESET_COLOURS;
  if (exec.truncated) body += `${paint(out, 'dim', '(cut at 8 MiB)')}\n`;
  return body;
}

function blockOf(out: Output, record: RepoRecord, { isLive }: { isLive: boolean }): string {
  const failure = hasFailed(record) ? paint(out, 'red', printable(failureOf(record))) : '';
  if (isLive && !record.error) return failure ? `${failure}\n` : '';
  const title = failure ? `${heading(out, record)}  ${failure}` : heading(out, record);
  return `${title}\n${bodyOf(out, record)}`;
}

/** With `isLive`, the programs write to the terminal themselves, and the view only adds how each one ended. */
export function execView(session: Pick<Session, 'onInterrupt'>, { isLive }: { isLive: boolean }): View {
  const isFirstOfItsHost = firstHostErrorFilter();
  const failures: string[] = [];
  let finished = 0;
  const counts = (total: number): string =>
    `${countRepositories(total)}: ${finished - failures.length} succeeded, ${failures.length} failed`;
  session.onInterrupt((unfinished) => [
    withUnfinished(counts(finished + unfinished.length), unfinished),
    ...failures,
    ...unfinishedLines(unfinished),
  ]);

  return async (records, out) => {
    for await (const record of records) {
      finished++;
      if (hasFailed(record)) failures.push(`  ${printable(nameOf(record))}: ${shortFailureOf(record)}`);
      // A host's failure is shown once, and the summary names all that it has hit.
      if (record.error && !isFirstOfItsHost(record.error)) continue;
      await out.write(blockOf(out, record, { isLive }));
    }
    session.onInterrupt(undefined);
    const gap = finished > 0 ? [''] : [];
    const summary = paint(out, failures.length > 0 ? 'red' : 'dim', counts(finished));
    await out.write(`${[...gap, summary, ...failures].join('\n')}\n`);
  };
}
