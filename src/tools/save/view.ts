// The summary that a save prints at its end.

import { countRepositories, pluralize } from '../../cli/views/table.js';
import { nameOf } from '../../record/record.js';
import type { SavedRecord } from './stage.js';

export interface SaveSummary {
  records: readonly SavedRecord[];
  /** By path: why a repository was taken with all its history. */
  wholeReasons: ReadonlyMap<string, readonly string[]>;
  /** Undefined for standard output. */
  file: string | undefined;
  /** Undefined if no archive was written. */
  bytes: number | undefined;
}

const MAX_REPOSITORIES_LISTED = 20;
const MAX_PATHS_LISTED = 5;
const SIZE_UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB'];

function formatSize(bytes: number): string {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const number = bytes / 1000 ** power;
  const decimals = power > 0 && number < 10 ? 1 : 0;
  return `${number.toFixed(decimals)} ${SIZE_UNITS[power]}`;
}

function shortened(items: readonly string[], max: number): readonly string[] {
  return items.length > max ? [...items.slice(0, max), `and ${items.length - max} more`] : items;
}

function section(heading: string, lines: readonly string[]): string[] {
  if (lines.length === 0) return [];
  return [heading, ...shortened(lines, MAX_REPOSITORIES_LISTED).map((line) => `  ${line}`)];
}

function countLine(saved: readonly SavedRecord[], { file, bytes }: SaveSummary): string {
  if (bytes === undefined) return 'nothing could be saved, so there is no archive';
  const strays = saved.filter(({ kind }) => kind === 'stray').length;
  // A repository counts once, however many of its worktrees are listed.
  const repositories = new Set(saved.map(({ worktreeOf, path }) => worktreeOf ?? path)).size - strays;
  const words = ['saved', countRepositories(repositories)];
  if (strays > 0) words.push('and', pluralize(strays, 'other file or folder', 'other files or folders'));
  if (file !== undefined) words.push('in', file);
  return `${words.join(' ')} (${formatSize(bytes)})`;
}

export function summaryLines(summary: SaveSummary): string[] {
  const saved = summary.records.filter(({ save }) => save.result === 'saved');
  const failed = summary.records.filter(({ save }) => save.result === 'failed');
  const takenWhole: string[] = [];
  const leftOut: string[] = [];
  for (const record of saved) {
    const reasons = summary.wholeReasons.get(record.path ?? '');
    if (reasons) takenWhole.push(`${nameOf(record)}: ${reasons.join(', ')}`);
    const ignored = shortened(record.save.left, MAX_PATHS_LISTED);
    if (ignored.length > 0) leftOut.push(`${nameOf(record)}: ${ignored.join(', ')}`);
  }
  return [
    ...section('taken with all their history, since no remote is a second copy:', takenWhole),
    ...section('left out, as ignored (--ignored takes them, and --json lists them all):', leftOut),
    countLine(saved, summary),
    ...failed.map((record) => `failed: ${nameOf(record)}`),
  ];
}
