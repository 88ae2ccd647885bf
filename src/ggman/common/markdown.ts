// Lays out a page of the manual for a terminal. marked parses the Markdown into tokens, and fast-wrap-ansi
// breaks text that has colour codes in it. Each function here turns one kind of token into lines.

import type { MarkedToken, Token, Tokens } from 'marked';
import { paint, type Screen } from '../../cli/views/table.js';

/** Longer lines are hard to read, however wide the terminal is. */
const MAX_PROSE_WIDTH = 100;
/** A table whose columns would have to be narrower than this is shown as a list. */
const MIN_COLUMN_WIDTH = 16;
const COLUMN_GAP = '  ';
const INDENT = '  ';
/** Ends a line of code that continues on the next one. */
const CONTINUATION_MARK = '\u21a9';
const TABLE_RULE = '\u2500';

/** The room for a block. A block inside a list or a quotation has less `width` than the terminal. */
interface Layout extends Screen {
  wrap: (text: string, width: number) => string[];
}

/** The text of each cell. */
type TableRow = string[];

function visibleLength(text: string): number {
  return process.getBuiltinModule('node:util').stripVTControlCharacters(text).length;
}

function narrowedBy(layout: Layout, prefix: string): Layout {
  return { ...layout, width: layout.width - prefix.length };
}

function indent(lines: readonly string[], firstPrefix: string, otherPrefix = firstPrefix): string[] {
  return lines.map((line, index) => `${index === 0 ? firstPrefix : otherPrefix}${line}`.trimEnd());
}

function withBlankLinesBetween(groups: readonly string[][]): string[] {
  return groups.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

/** A link cannot be clicked, so its target follows it. For another page, that is the command that shows it. */
function renderLink({ href, text, tokens }: Tokens.Link, screen: Screen): string {
  const label = renderInline(tokens, screen);
  if (href.startsWith('#') || href === text) return label;
  const page = /([\w-]+)\.md(?:#|$)/.exec(href)?.[1];
  const target = page ? `ggman doc ${page}` : href;
  return `${label} ${paint(screen, 'dim', `(${target})`)}`;
}

function renderSpan(token: MarkedToken, screen: Screen): string {
  switch (token.type) {
    case 'codespan':
      return screen.hasColour ? paint(screen, 'cyan', token.text) : `\`${token.text}\``;
    case 'br':
      return ' ';
    case 'strong':
    case 'em':
      return paint(screen, 'bold', renderInline(token.tokens, screen));
    case 'link':
      return renderLink(token, screen);
    default:
      if ('tokens' in token && token.tokens) return renderInline(token.tokens, screen);
      return 'text' in token ? token.text.replaceAll('\n', ' ') : '';
  }
}

/** Returns the text of a paragraph, a heading or a cell as one long line. */
function renderInline(tokens: readonly Token[], screen: Screen): string {
  return (tokens as MarkedToken[]).map((token) => renderSpan(token, screen)).join('');
}

function wrapProse(text: string, { wrap, width }: Layout): string[] {
  return wrap(text, Math.min(width, MAX_PROSE_WIDTH));
}

/**
 * Lowers a common limit on the columns' widths until the table fits, so the widest columns shrink first.
 * No column gets narrower than its longest word. Returns undefined if the table cannot be made to fit.
 */
function chooseColumnWidths(
  titles: TableRow,
  rows: readonly TableRow[],
  width: number,
): number[] | undefined {
  const columns = titles.map((title, index) => {
    const cells = [title, ...rows.map((row) => row[index] ?? '')];
    const words = cells.flatMap((cell) => cell.split(' '));
    return {
      longestCell: Math.max(...cells.map(visibleLength)),
      longestWord: Math.max(...words.map(visibleLength)),
    };
  });
  const gaps = COLUMN_GAP.length * (columns.length - 1);
  for (let limit = Math.max(width, MIN_COLUMN_WIDTH); limit >= MIN_COLUMN_WIDTH; limit--) {
    const widths = columns.map(({ longestCell, longestWord }) =>
      Math.max(longestWord, Math.min(longestCell, limit)),
    );
    const total = widths.reduce((sum, each) => sum + each, gaps);
    if (total <= width) return widths;
  }
  return undefined;
}

/** Wraps each cell in its column, and returns the lines with the cells side by side. */
function renderTableRow(row: TableRow, widths: readonly number[], { wrap }: Layout): string[] {
  const cells = widths.map((width, index) => ({ width, lines: wrap(row[index] ?? '', width) }));
  const height = Math.max(...cells.map(({ lines }) => lines.length));
  return Array.from({ length: height }, (_, lineIndex) => {
    const parts = cells.map(({ width, lines }) => {
      const text = lines[lineIndex] ?? '';
      return text + ' '.repeat(Math.max(0, width - visibleLength(text)));
    });
    return parts.join(COLUMN_GAP).trimEnd();
  });
}

/** Shows a row as a paragraph, with a "title: text" entry for each cell. */
function renderRowAsList(row: TableRow, titles: TableRow, { wrap, width }: Layout): string[] {
  return row.flatMap((cell, index) => {
    if (cell === '') return [];
    return indent(wrap(`${titles[index]}: ${cell}`, width - INDENT.length), '', INDENT);
  });
}

function renderTable(table: Tokens.Table, layout: Layout): string[] {
  const titles = table.header.map(({ tokens }) => paint(layout, 'bold', renderInline(tokens, layout)));
  const rows = table.rows.map((row) => row.map(({ tokens }) => renderInline(tokens, layout)));
  const widths = chooseColumnWidths(titles, rows, layout.width);
  if (!widths) return withBlankLinesBetween(rows.map((row) => renderRowAsList(row, titles, layout)));

  const rule = paint(layout, 'dim', widths.map((width) => TABLE_RULE.repeat(width)).join(COLUMN_GAP));
  const renderedRows = rows.map((row) => renderTableRow(row, widths, layout));
  // Once a row takes several lines, blank lines show where each row ends.
  const hasTallRow = renderedRows.some((lines) => lines.length > 1);
  const body = hasTallRow ? withBlankLinesBetween(renderedRows) : renderedRows.flat();
  return [...renderTableRow(titles, widths, layout), rule, ...body];
}

/** A line of code keeps its spaces. If it is too long, it is cut at the edge and not between words. */
function renderCodeLine(line: string, layout: Layout): string[] {
  if (line === '') return [''];
  if (line.length <= layout.width) return [paint(layout, 'cyan', line)];
  const partLength = Math.max(1, layout.width - CONTINUATION_MARK.length);
  const parts = line.match(new RegExp(`.{1,${partLength}}`, 'gu')) ?? [];
  return parts.map((part, index) => {
    const isLast = index === parts.length - 1;
    return paint(layout, 'cyan', part) + (isLast ? '' : CONTINUATION_MARK);
  });
}

function renderCode({ text }: Tokens.Code, layout: Layout): string[] {
  const lines = text.split('\n').flatMap((line) => renderCodeLine(line, narrowedBy(layout, INDENT)));
  return indent(lines, INDENT);
}

function renderHeading({ tokens, depth }: Tokens.Heading, layout: Layout): string[] {
  const lines = wrapProse(renderInline(tokens, { ...layout, hasColour: false }), layout);
  const boldLines = lines.map((line) => paint(layout, 'bold', line));
  if (depth > 2) return boldLines;
  const underline = depth === 1 ? '=' : '-';
  return [...boldLines, underline.repeat(lines[0]?.length ?? 0)];
}

function renderList({ items, ordered, start }: Tokens.List, layout: Layout): string[] {
  return items.flatMap(({ tokens }, index) => {
    const bullet = ordered ? `${Number(start) + index}. ` : '- ';
    const lines = renderBlocks(tokens, narrowedBy(layout, bullet));
    return indent(lines, bullet, ' '.repeat(bullet.length));
  });
}

function renderBlock(token: MarkedToken, layout: Layout): string[] {
  switch (token.type) {
    case 'paragraph':
    case 'text':
      return wrapProse(renderInline([token], layout), layout);
    case 'heading':
      return renderHeading(token, layout);
    case 'list':
      return renderList(token, layout);
    case 'table':
      return renderTable(token, layout);
    case 'code':
      return renderCode(token, layout);
    case 'blockquote':
      return indent(renderBlocks(token.tokens, narrowedBy(layout, INDENT)), INDENT);
    default:
      return [];
  }
}

function renderBlocks(tokens: readonly Token[], layout: Layout): string[] {
  const blocks = (tokens as MarkedToken[]).map((token) => renderBlock(token, layout));
  return withBlankLinesBetween(blocks.filter((lines) => lines.length > 0));
}

export async function renderMarkdown(markdown: string, screen: Screen): Promise<string> {
  const { lexer } = await import('marked');
  const { wrapAnsi } = await import('fast-wrap-ansi');
  const layout: Layout = {
    width: screen.width,
    hasColour: screen.hasColour,
    wrap: (text, width) => wrapAnsi(text, Math.max(1, width), { hard: true }).split('\n'),
  };
  return `${renderBlocks(lexer(markdown), layout).join('\n')}\n`;
}
