// This folder has the parts from which the commands build their views for people.
//
// `Table` aligns rows and fits them to the terminal. Each column is as wide as its widest cell. Where that
// is too wide in all, the columns shrink in rounds, each to the widths that it names as its `fallbacks`.
// `table-view.ts` prints a stream of records as such a table, and `summary.ts` words an interrupted run.

import { createColors } from 'picocolors';
import type { Output } from '../terminal/output.js';
import { printable } from '../terminal/printable.js';
import { isNarrow, widthOf } from '../terminal/width.js';

export type Screen = Pick<Output, 'width' | 'hasColour'>;

export type Style = 'dim' | 'bold' | 'red' | 'green' | 'yellow' | 'cyan';

export interface Cell {
  text: string;
  style?: Style;
}

export interface Column {
  /** The end of a cell that is replaced by `…` where the cell does not fit. The default is `end`. */
  cut?: 'start' | 'end';
  /** The least width in each round of shrinking; 0 hides the column. Without these it never shrinks. */
  fallbacks?: readonly number[];
  alignRight?: boolean;
  /** For repository names: if they would be cut and all have the same host, that host is left out. */
  dropsHost?: boolean;
}

type Row = readonly Cell[];

const GAP = 2;
/** A host and its slash, as the first part of a name, or as the second after the name of a root. */
const HOST = /(?<=^(?:[^/]+\/)?)[^/.]+(?:\.[^/.]+)+\//;
/** Only this much of a long text is searched for what fits. It allows for emoji of several code points. */
const CODE_UNITS_PER_COLUMN = 8;
const COLOURS = createColors(/* enabled */ true);

export function paint(out: Screen, style: Style | undefined, text: string): string {
  return style && out.hasColour ? COLOURS[style](text) : text;
}

/** Splits text into what a reader sees as single characters. */
function graphemesOf(text: string): string[] {
  if (isNarrow(text)) return [...text];
  return [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);
}

function firstThatFit(graphemes: readonly string[], width: number): string[] {
  const kept: string[] = [];
  let used = 0;
  for (const grapheme of graphemes) {
    used += widthOf(grapheme);
    if (used > width) break;
    kept.push(grapheme);
  }
  return kept;
}

function truncate(text: string, width: number, cut: Column['cut']): string {
  if (widthOf(text) <= width) return text;
  const searched = CODE_UNITS_PER_COLUMN * width;
  if (cut === 'start') {
    const backwards = graphemesOf(text.slice(-searched)).reverse();
    const kept = firstThatFit(backwards, width - 1).reverse();
    return `…${kept.join('')}`;
  }
  const kept = firstThatFit(graphemesOf(text.slice(0, searched)), width - 1);
  return `${kept.join('')}…`;
}

/** Returns the widths, each raised to that of the widest cell in its column. */
function widenedFor(rows: readonly Row[], widths: readonly number[]): number[] {
  const widened = [...widths];
  for (const row of rows) {
    for (const [index, { text }] of row.entries()) {
      widened[index] = Math.max(widened[index] ?? 0, widthOf(text));
    }
  }
  return widened;
}

/** A column of width 0 is hidden, and takes no gap. */
function totalWidth(widths: readonly number[]): number {
  const shown = widths.filter((width) => width > 0);
  return shown.reduce((sum, width) => sum + width, 0) + GAP * (shown.length - 1);
}

/** Renders rows in batches. A column keeps the width of earlier batches, so later rows line up where they can. */
export class Table {
  readonly #out: Screen;
  readonly #columns: readonly Column[];
  /** The index of the column that has `dropsHost`, or -1. */
  readonly #nameColumn: number;
  /** The width of the widest cell so far, for each column. */
  #fullWidths: number[];
  #droppedHost: string | undefined;

  constructor(out: Screen, columns: readonly Column[]) {
    this.#out = out;
    this.#columns = columns;
    this.#nameColumn = columns.findIndex(({ dropsHost }) => dropsHost);
    this.#fullWidths = columns.map(() => 0);
  }

  /** Returns one line for each row. Call `prepareToMeasure` on the cells' texts first. */
  render(rows: readonly Row[]): string[] {
    const safeRows = rows.map((row) => row.map(({ text, style }) => ({ text: printable(text), style })));
    const names = safeRows.flatMap((row) => row[this.#nameColumn] ?? []);

    // The first batch decides about the host, so that later rows match it.
    const isFirstBatch = this.#fullWidths.every((width) => width === 0);
    if (isFirstBatch && names.length > 0) this.#droppedHost = this.#hostToDrop(safeRows, names);
    for (const name of names) {
      name.text = name.text.replace(HOST, (host) => (host === this.#droppedHost ? '' : host));
    }

    this.#fullWidths = widenedFor(safeRows, this.#fullWidths);
    const widths = this.#shrinkToFit(this.#fullWidths);
    return safeRows.map((row) => this.#renderRow(row, widths));
  }

  /** Returns the host that all names share, if the names would otherwise be cut. */
  #hostToDrop(rows: readonly Row[], names: readonly Cell[]): string | undefined {
    const fullWidths = widenedFor(rows, this.#fullWidths);
    const namesFit = this.#shrinkToFit(fullWidths)[this.#nameColumn] === fullWidths[this.#nameColumn];
    if (namesFit) return undefined;
    const hosts = [...new Set(names.flatMap(({ text }) => HOST.exec(text)?.[0] ?? []))];
    return hosts.length === 1 ? hosts[0] : undefined;
  }

  /** In each round the last column shrinks first, and none shrinks by more than is needed. */
  #shrinkToFit(fullWidths: readonly number[]): number[] {
    const widths = [...fullWidths];
    const rounds = Math.max(...this.#columns.map(({ fallbacks = [] }) => fallbacks.length));
    for (let round = 0; round < rounds; round++) {
      for (let index = this.#columns.length - 1; index >= 0; index--) {
        const excess = totalWidth(widths) - this.#out.width;
        if (excess <= 0) return widths;
        const least = this.#columns[index]?.fallbacks?.[round];
        const width = widths[index] ?? 0;
        if (least === undefined || width <= least) continue;
        widths[index] = least === 0 ? 0 : Math.max(least, width - excess);
      }
    }
    return widths;
  }

  #renderRow(row: Row, widths: readonly number[]): string {
    const parts: string[] = [];
    for (const [index, { text, style }] of row.entries()) {
      const width = widths[index] ?? 0;
      if (width === 0) continue;
      const { cut, alignRight } = this.#columns[index] ?? {};
      const shown = truncate(text, width, cut);
      const padding = ' '.repeat(Math.max(0, width - widthOf(shown)));
      const painted = shown === '' ? '' : paint(this.#out, style, shown);
      parts.push(alignRight ? padding + painted : painted + padding);
    }
    return parts.join(' '.repeat(GAP)).trimEnd();
  }
}

export function pluralize(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function countRepositories(count: number): string {
  return pluralize(count, 'repository', 'repositories');
}
