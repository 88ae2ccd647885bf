// The manual for a terminal. marked reads the Markdown, and fast-wrap-ansi breaks the lines.
import type { MarkedToken, Token, Tokens } from 'marked';
import { paint, type Screen } from '../../cli/views/table.js';

/** Longer lines are hard to read, however wide the terminal is. */
const WIDEST_PROSE = 100;
const NARROWEST_CELL = 16;
const GAP = 2;
/** Ends a line of code that goes on. */
const GOES_ON = '\u21a9';

interface Typesetter {
  screen: Screen;
  wrap: (text: string, width: number) => string[];
}

const lengthOf = (text: string): number =>
  process.getBuiltinModule('node:util').stripVTControlCharacters(text).length;

function indented(lines: readonly string[], first: string, rest = ' '.repeat(first.length)): string[] {
  return lines.map((line, index) => ((index === 0 ? first : rest) + line).trimEnd());
}

function inline(tokens: readonly Token[], screen: Screen): string {
  const textOf = (token: MarkedToken): string => {
    if (token.type === 'codespan')
      return screen.hasColour ? paint(screen, 'cyan', token.text) : `\`${token.text}\``;
    if (token.type === 'br') return ' ';
    if (!('tokens' in token && token.tokens)) return 'text' in token ? token.text.replaceAll('\n', ' ') : '';
    const text = inline(token.tokens, screen);
    if (token.type === 'strong' || token.type === 'em') return paint(screen, 'bold', text);
    if (token.type !== 'link' || token.href.startsWith('#') || token.href === token.text) return text;
    const page = /([\w-]+)\.md(?:#|$)/.exec(token.href)?.[1];
    return `${text} ${paint(screen, 'dim', `(${page ? `ggman doc ${page}` : token.href})`)}`;
  };
  return (tokens as MarkedToken[]).map(textOf).join('');
}

/** The widest columns give way, down to their longest word. Undefined where one would get too narrow to read. */
function columnWidths(rows: readonly string[][], width: number): number[] | undefined {
  const natural = (rows[0] ?? []).map((_, index) =>
    Math.max(...rows.map((row) => lengthOf(row[index] ?? ''))),
  );
  const words = natural.map((_, index) =>
    Math.max(...rows.flatMap((row) => (row[index] ?? '').split(' ').map(lengthOf))),
  );
  for (let most = Math.max(width, NARROWEST_CELL); most >= NARROWEST_CELL; most--) {
    const widths = natural.map((each, index) => Math.max(words[index] ?? 0, Math.min(each, most)));
    if (widths.reduce((sum, each) => sum + each + GAP, -GAP) <= width) return widths;
  }
  return undefined;
}

function table({ header, rows }: Tokens.Table, width: number, { screen, wrap }: Typesetter): string[] {
  const titles = header.map(({ tokens }) => paint(screen, 'bold', inline(tokens, screen)));
  const body = rows.map((row) => row.map(({ tokens }) => inline(tokens, screen)));
  const widths = columnWidths([titles, ...body], width);
  if (!widths) {
    const fields = (row: string[]): string[] =>
      row.flatMap((cell, index) =>
        cell ? indented(wrap(`${titles[index]}: ${cell}`, width - 2), '', '  ') : [],
      );
    return body.flatMap((row) => ['', ...fields(row)]).slice(1);
  }
  const linesOf = (row: string[]): string[] => {
    const cells = widths.map((each, index) => wrap(row[index] ?? '', each));
    const padded = (text: string, index: number): string =>
      text + ' '.repeat(Math.max(0, (widths[index] ?? 0) - lengthOf(text)));
    return Array.from({ length: Math.max(...cells.map(({ length }) => length)) }, (_, line) =>
      cells
        .map((cell, index) => padded(cell[line] ?? '', index))
        .join(' '.repeat(GAP))
        .trimEnd(),
    );
  };
  const laidOut = body.map(linesOf);
  const between = laidOut.some(({ length }) => length > 1) ? [''] : [];
  const rule = paint(screen, 'dim', widths.map((each) => '\u2500'.repeat(each)).join(' '.repeat(GAP)));
  return [
    ...linesOf(titles),
    rule,
    ...laidOut.flatMap((lines) => [...between, ...lines]).slice(between.length),
  ];
}

/** Code keeps its spaces, and is broken only where the terminal would do that. */
function code(text: string, width: number, screen: Screen): string[] {
  return text.split('\n').flatMap((line) => {
    const parts =
      line.length > width ? (line.match(new RegExp(`.{1,${Math.max(1, width - 1)}}`, 'gu')) ?? []) : [line];
    return parts.map(
      (part, index) => part && paint(screen, 'cyan', part) + (index < parts.length - 1 ? GOES_ON : ''),
    );
  });
}

function block(token: MarkedToken, width: number, setter: Typesetter): string[] {
  const { screen, wrap } = setter;
  const prose = (text: string): string[] => wrap(text, Math.min(width, WIDEST_PROSE));
  if (token.type === 'table') return table(token, width, setter);
  if (token.type === 'code') return indented(code(token.text, width - 2, screen), '  ');
  if (token.type === 'blockquote') return indented(blocks(token.tokens, width - 2, setter), '  ');
  if (token.type === 'heading') {
    const lines = prose(inline(token.tokens, { ...screen, width, hasColour: false }));
    const rule = token.depth > 2 ? [] : [(token.depth === 1 ? '=' : '-').repeat(lines[0]?.length ?? 0)];
    return [...lines.map((line) => paint(screen, 'bold', line)), ...rule];
  }
  if (token.type === 'list')
    return token.items.flatMap(({ tokens }, index) => {
      const mark = token.ordered ? `${Number(token.start) + index}. ` : '- ';
      return indented(blocks(tokens, width - mark.length, setter), mark);
    });
  return token.type === 'paragraph' || token.type === 'text' ? prose(inline([token], screen)) : [];
}

function blocks(tokens: readonly Token[], width: number, setter: Typesetter): string[] {
  const parts = (tokens as MarkedToken[]).map((token) => block(token, width, setter));
  return parts.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])).slice(1);
}

export async function renderMarkdown(markdown: string, screen: Screen): Promise<string> {
  const [{ lexer }, { wrapAnsi }] = await Promise.all([import('marked'), import('fast-wrap-ansi')]);
  const wrap = (text: string, width: number): string[] =>
    wrapAnsi(text, Math.max(1, width), { hard: true }).split('\n');
  return `${blocks(lexer(markdown), screen.width, { screen, wrap }).join('\n')}\n`;
}
