// The report of `ggman audit`: a part for each repository with a loss, then the files in no repository, the ignored
// files, and the verdict. Words are wrapped to 80 columns. A command never is, since half a command is another command.

import { stripVTControlCharacters } from 'node:util';
import type { Output } from '../../cli/terminal/output.js';
import { printable } from '../../cli/terminal/printable.js';
import { wrap } from '../../cli/terminal/wrap.js';
import { countRepositories, paint, pluralize, type Style } from '../../cli/views/table.js';
import { isFolder } from '../../files/read.js';
import { firstHostErrorFilter, nameOf } from '../../record/record.js';
import { isBuildOutput } from '../../unsaved/build-output.js';
import type { Finding } from '../../unsaved/checks/finding.js';
import { gitCommandLine, type SuggestedFix } from '../../unsaved/checks/suggested-fix.js';
import { redact } from '../../url/login.js';
import { summarizePaths } from './ignored-paths.js';
import { AUDIT, type AuditedRecord, IN_NO_REPOSITORY, type StrayRecord } from './stage.js';

const WIDEST_LINE = 80;
const NARROWEST_TEXT = 20;
/** The column of a loss's kind, which the longest kind sets. */
const LABEL_WIDTH = '  large-files '.length;
const ARROW = `${' '.repeat(LABEL_WIDTH)}→ `;
const BELOW_ARROW = ' '.repeat(ARROW.length);
/** The most losses of one repository, and the most strays, that the report lists. */
const MOST_LISTED = 40;

export interface ReportOptions {
  /** The folder from which suggested commands must work. */
  cwd: string;
  /** The command that saves just the repositories of this audit. */
  saveCommand: string;
}

/** What the verdict is about. */
export interface AuditScope {
  roots: readonly string[];
  isFiltered: boolean;
  isOffline: boolean;
}

function moreLine(total: number): string[] {
  return total > MOST_LISTED ? [`  and ${total - MOST_LISTED} more; --json lists all`] : [];
}

/** Each method that adds something gives the lines to print for it. */
export class AuditReport {
  readonly #out: Output;
  readonly #options: ReportOptions;
  readonly #isFirstReport = firstHostErrorFilter();
  readonly #counts = { checked: 0, unsaved: 0, unknown: 0, strays: 0, buildOutput: 0 };
  /** How many repositories have each kind of loss. */
  readonly #kinds = new Map<string, number>();
  readonly #ignoredLines: string[] = [];
  readonly #warnings: string[] = [];
  #isIncomplete = false;

  constructor(out: Output, options: ReportOptions) {
    this.#out = out;
    this.#options = options;
  }

  get isAllClear(): boolean {
    return this.#counts.checked > 0 && !this.#hasLosses && !this.#isIncomplete;
  }

  /** These are for the reader to judge, and change no verdict. */
  get warnings(): readonly string[] {
    return this.#warnings;
  }

  get #hasLosses(): boolean {
    const { unsaved, unknown, strays } = this.#counts;
    return unsaved + unknown + strays > 0;
  }

  addRepository(record: AuditedRecord): string[] {
    const { findings, caveats, isCovered } = record[AUDIT];
    if (isCovered) return [];
    this.#count(findings);
    this.#noteIgnored(record);
    for (const caveat of caveats) this.addWarning(`in ${nameOf(record)}, ${caveat}`);
    if (findings.length === 0) return [];

    const entries = findings.slice(0, MOST_LISTED).map((finding) => this.#entryFor(finding));
    const lines = entries.flatMap(({ lossLines, fixLines }, index) => {
      // Neighbours with the same fix share it.
      const hasSameFixAsNext = fixLines.join('\n') === entries[index + 1]?.fixLines.join('\n');
      return hasSameFixAsNext ? lossLines : [...lossLines, ...fixLines];
    });
    return [...this.#title(nameOf(record)), ...lines, ...moreLine(findings.length), ''];
  }

  addStrays(strays: readonly StrayRecord[]): string[] {
    this.#counts.strays += strays.length;
    if (strays.length === 0) return [];
    const lines = strays.slice(0, MOST_LISTED).flatMap(({ path, rel, status }) => {
      const name = `${rel ?? path}${isFolder(path) ? '/' : ''}`;
      const detail = status.losses[0]?.detail;
      return this.#wrapped('  ', detail === IN_NO_REPOSITORY ? name : `${name} (${detail})`);
    });
    const advice = this.#wrapped('  → ', 'copy them, or commit and push them', 'cyan');
    return [...this.#title('In no repository'), ...lines, ...moreLine(strays.length), ...advice, ''];
  }

  addWarning(text: string): void {
    this.#warnings.push(`Warning: ${text}.`);
  }

  /** Rules out an all-clear, for a folder that could not be looked at and was named on standard error. */
  markIncomplete(): void {
    this.#isIncomplete = true;
  }

  closingLines({ roots, isFiltered, isOffline }: AuditScope): string[] {
    const lines = this.#ignoredSection();
    if (this.#hasLosses)
      lines.push(printable(`To keep it all without pushing, run "${this.#options.saveCommand}".`));
    lines.push(...this.#warnings.map((warning) => paint(this.#out, 'yellow', printable(warning))));

    const qualifiers: string[] = [];
    if (isFiltered) qualifiers.push(roots.length > 0 ? ', by the filter,' : ', by the filter');
    if (roots.length > 0) qualifiers.push(` under ${roots.join(' and ')}`);
    // A path that is wrapped cannot be copied.
    lines.push(printable(`Checked ${countRepositories(this.#counts.checked)}${qualifiers.join('')}`));
    return [...lines, ...this.#wrapped('', this.#verdict(isOffline), this.isAllClear ? 'green' : 'red')];
  }

  #verdict(isOffline: boolean): string {
    const { checked, unsaved, unknown, strays } = this.#counts;
    if (this.isAllClear) {
      const what = checked === 1 ? 'this repository' : `these ${countRepositories(checked)}`;
      return `All clear: deleting ${what} would lose no work${isOffline ? ', as of the last fetch' : ''}.`;
    }
    const commonestFirst = [...this.#kinds].sort(([, a], [, b]) => b - a);
    const kinds = commonestFirst.map(([kind, count]) => `${count} ${kind}`).join(', ');
    const reasons: string[] = [];
    if (unsaved > 0) reasons.push(`${unsaved} with unsaved work (${kinds})`);
    if (unknown > 0) reasons.push(`${unknown} not fully checked`);
    if (strays > 0) reasons.push(`${pluralize(strays, 'path')} in no repository`);
    if (this.#isIncomplete) reasons.push('see the warnings');
    return reasons.length > 0
      ? `Not clear: ${reasons.join(', ')}.`
      : 'Nothing was checked: no repository was found.';
  }

  #count(findings: readonly Finding[]): void {
    const kinds = new Set(findings.map(({ kind }) => kind).filter((kind) => kind !== 'unknown'));
    this.#counts.checked++;
    if (kinds.size > 0) this.#counts.unsaved++;
    else if (findings.length > 0) this.#counts.unknown++;
    for (const kind of kinds) this.#kinds.set(kind, (this.#kinds.get(kind) ?? 0) + 1);
  }

  #entryFor({ kind, detail, suggestedFix, hostFailure }: Finding): {
    lossLines: string[];
    fixLines: string[];
  } {
    const label = paint(this.#out, kind === 'unknown' ? 'red' : 'yellow', `  ${kind}`.padEnd(LABEL_WIDTH));
    // A host that is down fails all its repositories with the same message, which is given once.
    if (hostFailure && !this.#isFirstReport(hostFailure)) {
      const shortDetail = detail.replace(
        hostFailure.message,
        () => `the host ${hostFailure.host} failed as above`,
      );
      return { lossLines: this.#wrapped(label, shortDetail), fixLines: [] };
    }
    return { lossLines: this.#wrapped(label, detail), fixLines: this.#fixLines(suggestedFix) };
  }

  #fixLines(fix: SuggestedFix): string[] {
    const { cwd, saveCommand } = this.#options;
    const unwrapped = (label: string, text: string): string =>
      label + paint(this.#out, 'cyan', printable(text));
    if ('commands' in fix) {
      const command = fix.commands.map((each) => gitCommandLine(each, cwd)).join(' && ');
      return [unwrapped(ARROW, command), ...this.#wrapped(BELOW_ARROW, fix.note ?? '', 'dim')];
    }
    if ('whyNoPush' in fix)
      return [
        unwrapped(ARROW, `keep them with "${saveCommand}";`),
        ...this.#wrapped(BELOW_ARROW, fix.whyNoPush, 'cyan'),
      ];
    const advice = this.#wrapped(ARROW, fix.advice, 'cyan');
    return fix.inspect
      ? [...advice, unwrapped(BELOW_ARROW, `see: ${gitCommandLine(fix.inspect, cwd)}`)]
      : advice;
  }

  #noteIgnored(record: AuditedRecord): void {
    const all = record.status?.ignored ?? [];
    const paths = all.filter((path) => !isBuildOutput(path));
    this.#counts.buildOutput += all.length - paths.length;
    if (paths.length === 0) return;
    this.#ignoredLines.push(...this.#wrapped('  ', nameOf(record)));
    this.#ignoredLines.push(...this.#wrapped('    ', summarizePaths(paths).join(', '), 'dim'));
  }

  #ignoredSection(): string[] {
    const { buildOutput } = this.#counts;
    const lines = [...this.#ignoredLines];
    if (buildOutput > 0)
      lines.push(
        ...this.#wrapped(
          '  ',
          `${pluralize(buildOutput, 'path')} of well-known build output; --json lists all`,
          'dim',
        ),
      );
    return lines.length > 0 ? [...this.#title('Ignored by git, and so on no remote'), ...lines, ''] : [];
  }

  #title(text: string): string[] {
    return this.#wrapped('', text, 'bold');
  }

  /** Wraps text to the right of its label. A long name stays whole, so that it can be copied and searched for. */
  #wrapped(label: string, text: string, style?: Style): string[] {
    const indent = stripVTControlCharacters(label).length;
    const room = Math.max(NARROWEST_TEXT, Math.min(this.#out.width, WIDEST_LINE) - indent);
    return wrap(printable(redact(text)), room).map(
      (line, index) => (index === 0 ? label : ' '.repeat(indent)) + paint(this.#out, style, line),
    );
  }
}
