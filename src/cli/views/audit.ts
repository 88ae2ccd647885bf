// The report of `ggman audit`.
import { stripVTControlCharacters } from 'node:util';
import { isFolder } from '../../files/read.js';
import { nameOf, newsFilter } from '../../fleet/record.js';
import { type AuditedRecord, FINDINGS, type StrayRecord } from '../../tools/audit.js';
import { redact } from '../../url/login.js';
import type { Output } from '../terminal/output.js';
import { printable } from '../terminal/printable.js';
import { wrap } from '../terminal/wrap.js';
import { counted, paint, repositories, type Style } from './table.js';

const WIDEST = 80;
const KIND_WIDTH = 'large-files'.length + 1;
const MOST_LOSSES = 12;
const MOST_IGNORED = 12;
const MOST_STRAYS = 40;

export class AuditReport {
  readonly #out: Output;
  readonly #isNews = newsFilter();
  readonly #counts = { checked: 0, unsaved: 0, unknown: 0, strays: 0 };
  readonly #ignored: string[] = [];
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
    this.#noteIgnored(record);
    if (findings.length === 0) return [];

    const rows = findings.slice(0, MOST_LOSSES).flatMap(({ kind, detail, cure }, index) => {
      const label = paint(
        this.#out,
        kind === 'unknown' ? 'red' : 'yellow',
        `  ${kind}`.padEnd(2 + KIND_WIDTH),
      );
      if (!this.#isNews({ message: detail, host: /the host (\S+)/.exec(detail)?.[1] }))
        return this.#block(label, detail.replace(/(the host \S+) .*/s, '$1 failed as above'));
      const isRepeated = findings[index + 1]?.cure === cure && index + 1 < MOST_LOSSES;
      return [
        ...this.#block(label, detail),
        ...(isRepeated ? [] : this.#block(`${' '.repeat(2 + KIND_WIDTH)}→ `, cure, 'cyan')),
      ];
    });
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

  /** `scope` says what an all-clear is for. */
  closing(scope: string): string[] {
    const { checked, unsaved, unknown, strays } = this.#counts;
    const ignored =
      this.#ignored.length > 0
        ? [this.#title('Ignored by git, and so on no remote'), ...this.#ignored, '']
        : [];
    const parts = [
      unsaved > 0 && `${unsaved} with unsaved work`,
      unknown > 0 && `${unknown} not fully checked`,
      strays > 0 && `${counted(strays, 'path')} in no repository`,
      this.#hasDoubt && 'see the warnings',
    ].filter(Boolean);
    const verdict = this.isAllClear
      ? `All clear: deleting ${checked === 1 ? 'this repository' : `these ${repositories(checked)}`} would lose no work${scope}.`
      : parts.length > 0
        ? `Not clear. ${repositories(checked)} checked: ${parts.join(', ')}.`
        : 'Nothing was checked: no repository was found.';
    return [...ignored, ...this.#block('', verdict, this.isAllClear ? 'green' : 'red')];
  }

  /** Files come first: a `.env` matters more than a build folder. */
  #noteIgnored(record: AuditedRecord): void {
    const paths = (record.status?.ignored ?? []).toSorted(
      (a, b) => Number(a.endsWith('/')) - Number(b.endsWith('/')),
    );
    const more = paths.length > MOST_IGNORED ? ` and ${paths.length - MOST_IGNORED} more` : '';
    if (paths.length === 0) return;
    this.#ignored.push(
      ...this.#block('  ', nameOf(record)),
      ...this.#block('    ', paths.slice(0, MOST_IGNORED).join(', ') + more, 'dim'),
    );
  }

  #title(text: string): string {
    return this.#block('', text, 'bold').join('\n');
  }

  /** Text that is wrapped to the right of its label. */
  #block(label: string, text: string, style?: Style): string[] {
    const indent = stripVTControlCharacters(label).length;
    const room = Math.max(20, Math.min(this.#out.width, WIDEST) - indent);
    const lines = wrap(printable(redact(text)), room).flatMap(
      (line) => line.match(new RegExp(`.{1,${room}}`, 'gu')) ?? [],
    );
    return lines.map(
      (line, index) => (index === 0 ? label : ' '.repeat(indent)) + paint(this.#out, style, line),
    );
  }
}
