// The output of fetch and pull for people, and the summary that they share with sync.
import type { View } from '../../cli/records/write.js';
import type { Session } from '../../cli/session.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { pluralize } from '../../cli/views/table.js';
import { suggestedGitCommand } from '../../git/suggested-command.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { withoutSecrets } from '../../url/login.js';
import type { Redirect, Update, UpdatedRecord, UpdateHooks } from './stage.js';

/** The last lines of a view: the counts, the repositories that have moved, and those that failed. Ctrl-C prints them too. */
export class Summary {
  readonly #session: Session;
  readonly #counts = { updated: 0, unchanged: 0, skipped: 0, failed: 0 };
  #needingAttention = 0;
  readonly #failureLines: string[] = [];
  /** By the command that follows a redirect: the line that tells of it. */
  readonly #redirectLines = new Map<string, string>();

  constructor(session: Session) {
    this.#session = session;
    session.onInterrupt((unfinished) => this.#lines(unfinished));
  }

  add(record: RepoRecord, result: Update['result'] | 'needs attention'): void {
    if (result === 'needs attention') this.#needingAttention++;
    else this.#counts[result]++;
    if (!record.error) return;

    const { out, err } = this.#session;
    // A terminal gets the reason beside the name. If standard error goes to a file, that needs the reason too.
    if (out.isTerminal && !err.isTerminal) this.#session.failOn(record);
    // Scripts read these lines, so a pipe gets the name alone.
    const reason = out.isTerminal ? ` (${record.error.message})` : '';
    this.#failureLines.push(`failed: ${nameOf(record)}${reason}`);
  }

  addRedirect(record: RepoRecord, { repository, remote, url }: Redirect): void {
    const newUrl = withoutSecrets(url);
    const command = suggestedGitCommand(repository, 'remote', 'set-url', remote, newUrl);
    this.#redirectLines.set(command, `moved: ${nameOf(record)} is now at ${newUrl}`);
  }

  print(): Promise<void> {
    this.#session.onInterrupt(undefined);
    return this.#session.out.lines(this.#lines([]));
  }

  #countsLine(): string {
    const counts = Object.entries(this.#counts).map(([result, count]) => `${count} ${result}`);
    // Scripts read this line, so the four counts above keep their places.
    if (this.#needingAttention === 1) counts.push('1 needs attention');
    if (this.#needingAttention > 1) counts.push(`${this.#needingAttention} need attention`);
    return counts.join(', ');
  }

  #lines(unfinished: string[]): string[] {
    const redirects = [...this.#redirectLines].sort().flatMap(([command, line]) => [line, `  → ${command}`]);
    return [
      withUnfinished(this.#countsLine(), unfinished),
      ...redirects,
      ...this.#failureLines.sort(),
      ...unfinishedLines(unfinished),
    ];
  }
}

/** A line for each repository that did not fail, and then the summary. The stage must be given the hooks. */
export function updateView(session: Session): { view: View; hooks: UpdateHooks } {
  const summary = new Summary(session);

  const view: View = async (records, out) => {
    for await (const record of records as AsyncIterable<UpdatedRecord>) {
      const { result, note, commits } = record.update;
      summary.add(record, result);
      if (record.error) continue;
      let line = `${result.padEnd('unchanged'.length)}  ${nameOf(record)}`;
      if (note) line += ` (${note})`;
      // Scripts read these lines, so only a terminal gets the count.
      else if (commits && out.isTerminal) line += ` (${pluralize(commits, 'commit')})`;
      await out.line(line);
    }
    await summary.print();
  };

  return { view, hooks: { onRedirect: (record, redirect) => summary.addRedirect(record, redirect) } };
}
