// The report of `ggman audit`.
import { stripVTControlCharacters } from 'node:util';
import type { Output } from '../../cli/terminal/output.js';
import { printable } from '../../cli/terminal/printable.js';
import { wrap } from '../../cli/terminal/wrap.js';
import { countRepositories, paint, pluralize, type Style } from '../../cli/views/table.js';
import { isFolder } from '../../files/read.js';
import { firstHostErrorFilter, nameOf } from '../../record/record.js';
import { isBuildOutput } from '../../unsaved/build-output.js';
import type { Finding } from '../../unsaved/checks/finding.js';
import { redact } from '../../url/login.js';
import { namesOf } from './ignored-paths.js';
import { type AuditedRecord, FINDINGS, type StrayRecord } from './stage.js';

const WIDEST = 80;
const KIND_WIDTH = 'large-files'.length + 1;
const MOST_LOSSES = 40;
const MOST_STRAYS = 40;

/** What a verdict is about. */
export interface Scope {
  roots: readonly string[];
  isFiltered: boolean;
  isOffline: boolean;
}

export class AuditReport {
  readonly #out: Output;
  readonly #isNews = firstHostErrorFilter();
  readonly #counts = { checked: 0, unsaved: 0, unknown: 0, strays: 0 };
  /** The repositories with each kind of loss. */
  readonly #kinds = new Map<string, number>();
  readonly #ignored: string[] = [];
  #built = 0;
  #hasDoubt = false;

  constructor(out: Output) {
    this.#out = out;
  }

  get isAllClear(): boolean {
    const { checked, unsaved, unknown, strays } = this.#counts;
    return checked > 0 && unsaved + unknown + strays === 0 && !this.#hasDoubt;
  }

  /** Counts a repository, and gives its part of the report. */
  add(record: AuditedRecord): string[] {
    const findings = record[FINDINGS];
    this.#counts.checked++;
    if (findings.length > 0)
      this.#counts[findings.every(({ kind }) => kind === 'unknown') ? 'unknown' : 'unsaved']++;
    for (const kind of new Set(findings.map((finding) => finding.kind)))
      if (kind !== 'unknown') this.#kinds.set(kind, (this.#kinds.get(kind) ?? 0) + 1);
    this.#noteIgnored(record);
    if (findings.length === 0) return [];

    const shown = findings.slice(0, MOST_LOSSES);
    const rows = shown.flatMap((finding, index) =>
      this.#rows(finding, shown[index + 1]?.suggestedFix === finding.suggestedFix),
    );
    const more =
      findings.length > MOST_LOSSES ? [`  and ${findings.length - MOST_LOSSES} more; --json lists all`] : [];
    return [this.#title(nameOf(record)), ...rows, ...more, ''];
  }

  addStrays(strays: readonly StrayRecord[]): string[] {
    this.#counts.strays += strays.length;
    if (strays.length === 0) return [];
    const rows = strays.slice(0, MOST_STRAYS).flatMap(({ path, rel, status }) => {
      const detail = status.losses[0]?.detail ?? '';
      return this.#block(
        '  ',
        `${rel ?? path}${isFolder(path) ? '/' : ''}${detail.startsWith('could') ? ` (${detail})` : ''}`,
      );
    });
    const more =
      strays.length > MOST_STRAYS ? [`  and ${strays.length - MOST_STRAYS} more; --json lists all`] : [];
    return [
      this.#title('In no repository'),
      ...rows,
      ...more,
      ...this.#block('  → ', 'copy them, or commit and push them', 'cyan'),
      '',
    ];
  }

  /** For what could not be looked at, and was said on standard error. */
  addDoubt(): void {
    this.#hasDoubt = true;
  }

  /** `warning` is for the reader alone, and changes no verdict. */
  closing({ roots, isFiltered, isOffline }: Scope, warning?: string): string[] {
    const { checked, unsaved, unknown, strays } = this.#counts;
    const kinds = [...this.#kinds].sort(([, a], [, b]) => b - a).map(([kind, count]) => `${count} ${kind}`);
    const parts = [
      unsaved > 0 && `${unsaved} with unsaved work (${kinds.join(', ')})`,
      unknown > 0 && `${unknown} not fully checked`,
      strays > 0 && `${pluralize(strays, 'path')} in no repository`,
      this.#hasDoubt && 'see the warnings',
    ].filter(Boolean);
    const verdict = this.isAllClear
      ? `All clear: deleting ${checked === 1 ? 'this repository' : `these ${countRepositories(checked)}`} would lose no work${isOffline ? ', as of the last fetch' : ''}.`
      : parts.length > 0
        ? `Not clear: ${parts.join(', ')}.`
        : 'Nothing was checked: no repository was found.';
    const where = roots.length > 0 ? ` under ${roots.join(' and ')}` : '';
    return [
      ...this.#ignoredRows(),
      ...(unsaved + unknown + strays > 0 ? ['To keep it all without pushing, run "ggman save FILE".'] : []),
      ...(warning ? [paint(this.#out, 'yellow', printable(warning))] : []),
      // A path that is wrapped cannot be copied.
      printable(
        `Checked ${countRepositories(checked)}${isFiltered ? ', by the filter,' : ''}${where}`.replace(
          /,$/,
          '',
        ),
      ),
      ...this.#block('', verdict, this.isAllClear ? 'green' : 'red'),
    ];
  }

  #rows({ kind, detail, suggestedFix: cure, hostFailure }: Finding, sharesCure: boolean): string[] {
    const label = paint(this.#out, kind === 'unknown' ? 'red' : 'yellow', `  ${kind}`.padEnd(2 + KIND_WIDTH));
    if (hostFailure && !this.#isNews(hostFailure))
      return this.#block(
        label,
        detail.replace(hostFailure.message, () => `the host ${hostFailure.host} failed as above`),
      );
    const arrow = `${' '.repeat(2 + KIND_WIDTH)}→ `;
    // Half of a wrapped command is another command.
    const advice = cure.startsWith('git ')
      ? [arrow + paint(this.#out, 'cyan', printable(cure))]
      : this.#block(arrow, cure, 'cyan');
    return [...this.#block(label, detail), ...(sharesCure ? [] : advice)];
  }

  #noteIgnored(record: AuditedRecord): void {
    const all = record.status?.ignored ?? [];
    const paths = all.filter((path) => !isBuildOutput(path));
    this.#built += all.length - paths.length;
    if (paths.length > 0)
      this.#ignored.push(
        ...this.#block('  ', nameOf(record)),
        ...this.#block('    ', namesOf(paths).join(', '), 'dim'),
      );
  }

  #ignoredRows(): string[] {
    const built = `${pluralize(this.#built, 'path')} of well-known build output; --json lists all`;
    const rows = [...this.#ignored, ...(this.#built > 0 ? this.#block('  ', built, 'dim') : [])];
    return rows.length > 0 ? [this.#title('Ignored by git, and so on no remote'), ...rows, ''] : [];
  }

  #title(text: string): string {
    return this.#block('', text, 'bold').join('\n');
  }

  /** Text that is wrapped to the right of its label. */
  #block(label: string, text: string, style?: Style): string[] {
    const indent = stripVTControlCharacters(label).length;
    const room = Math.max(20, Math.min(this.#out.width, WIDEST) - indent);
    // A long name stays whole, so that it can be copied and searched for.
    const lines = wrap(printable(redact(text)), room);
    return lines.map(
      (line, index) => (index === 0 ? label : ' '.repeat(indent)) + paint(this.#out, style, line),
    );
  }
}
