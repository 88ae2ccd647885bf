import { wrap } from '../terminal/wrap.js';
import { type Declaration, HELP, type Options, spellingsOf } from './declaration.js';

export interface HelpSection {
  title: string;
  rows: [term: string, meaning: string][];
}

const WIDTH = 80;

function rowsOf(options: Options): HelpSection['rows'] {
  return Object.entries(options).map(([name, option]) => {
    const spellings = spellingsOf(name, option).join(', ');
    return [option.value ? `${spellings} ${option.value}` : spellings, option.help];
  });
}

export function usageOf({ name, operands, options, shared }: Declaration): string {
  const hasOptions = Object.keys(options).length > 0 || shared !== undefined;
  return [name, hasOptions && '[OPTIONS]', operands].filter(Boolean).join(' ');
}

export function optionSections({ options, shared }: Declaration): HelpSection[] {
  const own = { title: 'Options', rows: rowsOf({ ...options, ...HELP }) };
  return shared ? [own, { title: shared.title, rows: rowsOf(shared.options) }] : [own];
}

function tableOf({ title, rows }: HelpSection): string {
  const column = Math.max(...rows.map(([term]) => term.length)) + 4;
  const lines = rows.map(
    ([term, meaning]) =>
      `  ${term}`.padEnd(column) + wrap(meaning, WIDTH - column).join(`\n${' '.repeat(column)}`),
  );
  return [`${title}:`, ...lines].join('\n');
}

export function helpText(declaration: Declaration, firstSections: readonly HelpSection[] = []): string {
  const { summary, details, examples } = declaration;
  return [
    `Usage: ${usageOf(declaration)}`,
    wrap(`${summary}. ${details ?? ''}`, WIDTH).join('\n'),
    ...[...firstSections, ...optionSections(declaration)].map(tableOf),
    ['Examples:', ...examples].join('\n  '),
  ].join('\n\n');
}
