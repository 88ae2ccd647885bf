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
  /** Which end gives way where the table is too wide. Default: the column is never cut. */
  cut?: 'start' | 'end';
  /** The widths that it falls back to, round by round; 0 drops it. */
  fallbacks?: readonly number[];
  alignRight?: boolean;
  /** Before it is cut, its names lose a host that they share. */
  dropsHost?: boolean;
}

const GAP = 2;
/** It comes first in a name, or after that of a root. */
const HOST = /(?<=^(?:[^/]+\/)?)[^/.]+(?:\.[^/.]+)+\//;
const COLOURS = createColors(true);

export function paint(out: Screen, style: Style | undefined, text: string): string {
  return style ? (out.hasColour ? COLOURS[style](text) : text) : text;
}

function fit(text: string, width: number, end: Column['cut']): string {
  if (widthOf(text) <= width) return text;
  const near = end === 'start' ? text.slice(-8 * width) : text.slice(0, 8 * width);
  const graphemes = isNarrow(near)
    ? [...near]
    : [...new Intl.Segmenter().segment(near)].map(({ segment }) => segment);
  let room = width - 1;
  let kept = '';
  for (const grapheme of end === 'start' ? graphemes.reverse() : graphemes) {
    room -= widthOf(grapheme);
    if (room < 0) break;
    kept = end === 'start' ? grapheme + kept : kept + grapheme;
  }
  return end === 'start' ? `…${kept}` : `${kept}…`;
}

/** Aligned rows that fit the output's width. Columns only grow, so later rows line up where they can. */
export class Table {
  readonly #out: Screen;
  readonly #columns: readonly Column[];
  readonly #natural: number[];
  #droppedHost: string | undefined;

  constructor(out: Screen, columns: readonly Column[]) {
    this.#out = out;
    this.#columns = columns;
    this.#natural = columns.map(() => 0);
  }

  /** Call `prepareToMeasure` on their texts first. */
  render(rows: readonly (readonly Cell[])[]): string[] {
    const cells = rows.map((row) => row.map(({ text, style }) => ({ text: printable(text), style })));
    const isFirst = this.#natural.every((width) => width === 0);
    const named = this.#columns.findIndex(({ dropsHost }) => dropsHost);
    const names = cells.flatMap((row) => row[named] ?? []);
    if (isFirst && names.length > 0) this.#chooseHost(cells, named);
    for (const name of names)
      name.text = name.text.replace(HOST, (host) => (host === this.#droppedHost ? '' : host));
    this.#measure(cells);
    const widths = this.#fittedWidths();
    return cells.map((row) => this.#renderRow(row, widths));
  }

  #measure(rows: readonly (readonly Cell[])[]): void {
    for (const row of rows)
      for (const [index, { text }] of row.entries())
        this.#natural[index] = Math.max(this.#natural[index] ?? 0, widthOf(text));
  }

  /** The first rows decide, so that later ones line up with them. */
  #chooseHost(rows: readonly (readonly Cell[])[], column: number): void {
    this.#measure(rows);
    const isCut = this.#fittedWidths()[column] !== this.#natural[column];
    const [host, other] = new Set(rows.flatMap((row) => HOST.exec(row[column]?.text ?? '')?.[0] ?? []));
    if (isCut && other === undefined) this.#droppedHost = host;
    this.#natural.fill(0);
  }

  /** In each round the last column gives way first. */
  #fittedWidths(): number[] {
    const widths = [...this.#natural];
    const excess = (): number =>
      widths.reduce((sum, width) => sum + (width && width + GAP), -GAP) - this.#out.width;
    const rounds = Math.max(...this.#columns.map(({ fallbacks = [] }) => fallbacks.length));
    for (let round = 0; round < rounds; round++) {
      for (const [index, { fallbacks }] of [...this.#columns.entries()].reverse()) {
        const least = fallbacks?.[round];
        const width = widths[index] ?? 0;
        if (least !== undefined && excess() > 0 && width > least)
          widths[index] = least && Math.max(least, width - excess());
      }
    }
    return widths;
  }

  #renderRow(row: readonly Cell[], widths: readonly number[]): string {
    const parts = row.flatMap(({ text, style }, index) => {
      const width = widths[index] ?? 0;
      if (width === 0) return [];
      const { cut, alignRight } = this.#columns[index] ?? {};
      const fitted = fit(text, width, cut);
      const padding = ' '.repeat(Math.max(0, width - widthOf(fitted)));
      const painted = fitted && paint(this.#out, style, fitted);
      return alignRight ? padding + painted : painted + padding;
    });
    return parts.join(' '.repeat(GAP)).trimEnd();
  }
}

export function pluralize(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function countRepositories(count: number): string {
  return pluralize(count, 'repository', 'repositories');
}
