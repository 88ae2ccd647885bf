// Lays out a command's `--help` from its declaration. The man pages and docs/commands.md use the same sections.
// cac's own help is not used, because it does not wrap long lines or group options.

import { wrap } from '../terminal/wrap.js';
import { type Declaration, HELP, type Options, ownOptions, spellingsOf } from './declaration.js';

export interface HelpRow {
  term: string;
  meaning: string;
}

export interface HelpSection {
  title: string;
  rows: HelpRow[];
}

const WIDTH = 80;
const INDENT = '  ';
const GAP = 2;

function rowsOf(options: Options): HelpRow[] {
  return Object.entries(options).map(([name, option]) => {
    const spellings = spellingsOf(name, option).join(', ');
    return { term: option.value ? `${spellings} ${option.value}` : spellings, meaning: option.help };
  });
}

export function usageOf({ name, operands, options, shared }: Declaration): string {
  const words = [name];
  if (Object.keys(options).length > 0 || shared) words.push('[OPTIONS]');
  if (operands) words.push(operands);
  return words.join(' ');
}

export function optionSections(declaration: Declaration): HelpSection[] {
  const sections = [{ title: 'Options', rows: rowsOf({ ...ownOptions(declaration), ...HELP }) }];
  const { shared } = declaration;
  if (shared) sections.push({ title: shared.title, rows: rowsOf(shared.options) });
  return sections;
}

/** The meanings of `alignedRows` all start in one column. They are the section's own rows, or more. */
function renderSection({ title, rows }: HelpSection, alignedRows: readonly HelpRow[]): string {
  const column = INDENT.length + Math.max(...alignedRows.map(({ term }) => term.length)) + GAP;
  const lineBreak = `\n${' '.repeat(column)}`;
  const lines = rows.map(({ term, meaning }) => {
    return (INDENT + term).padEnd(column) + wrap(meaning, WIDTH - column).join(lineBreak);
  });
  return [`${title}:`, ...lines].join('\n');
}

/** `commandSections` are for a program that has commands. They come before the options. */
export function helpText(declaration: Declaration, commandSections: readonly HelpSection[] = []): string {
  const { summary, details = '', examples } = declaration;
  const commandRows = commandSections.flatMap(({ rows }) => rows);
  const paragraphs = [
    `Usage: ${usageOf(declaration)}`,
    wrap(`${summary}. ${details}`, WIDTH).join('\n'),
    ...commandSections.map((section) => renderSection(section, commandRows)),
    ...optionSections(declaration).map((section) => renderSection(section, section.rows)),
    ['Examples:', ...examples].join(`\n${INDENT}`),
  ];
  return paragraphs.join('\n\n');
}
