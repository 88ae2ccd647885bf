import type { Session } from '../../cli/session.js';
import { unfinishedLines, withUnfinished } from '../../cli/views/summary.js';
import { commandLine } from '../../process/quote.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { withoutSecrets } from '../../url/login.js';
import type { Redirect, Update } from './stage.js';

/** The end of the views of fetch, pull and sync: the counts, and then what needs a person. Ctrl-C prints it too. */
export class Tally {
  readonly #session: Session;
  readonly #counts = { updated: 0, unchanged: 0, skipped: 0, failed: 0 };
  readonly #failures: string[] = [];
  readonly #moved = new Map<string, string>();

  constructor(session: Session) {
    this.#session = session;
    session.onInterrupt((unfinished) => this.#lines(unfinished));
  }

  add(record: RepoRecord, result: Update['result']): void {
    this.#counts[result]++;
    if (!record.error) return;
    const { out, err } = this.#session;
    if (out.isTerminal && !err.isTerminal) this.#session.failOn(record);
    // Scripts read these lines, so only a terminal gets the reason.
    const reason = out.isTerminal ? ` (${record.error.message})` : '';
    this.#failures.push(`failed: ${nameOf(record)}${reason}`);
  }

  addRedirect(record: RepoRecord, { remote, url }: Redirect): void {
    const shown = withoutSecrets(url);
    const cure = commandLine(['git', '-C', record.path ?? '.', 'remote', 'set-url', remote, shown]);
    this.#moved.set(`  → ${cure}`, `moved: ${nameOf(record)} is now at ${shown}`);
  }

  end(): Promise<void> {
    this.#session.onInterrupt(undefined);
    return this.#session.out.lines(this.#lines([]));
  }

  #lines(unfinished: string[]): string[] {
    const counts = Object.entries(this.#counts).map(([result, count]) => `${count} ${result}`);
    return [
      withUnfinished(counts.join(', '), unfinished),
      ...[...this.#moved].sort().flatMap(([cure, news]) => [news, cure]),
      ...this.#failures.sort(),
      ...unfinishedLines(unfinished),
    ];
  }
}
