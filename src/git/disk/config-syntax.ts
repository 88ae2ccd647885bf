// Parses and writes the text of a git config file, by the section "Syntax" of git-config(1).
import { Problem } from '../../problem.js';

export interface ConfigEntry {
  /** `section.subsection.name`, with the section and the name in lower case. */
  key: string;
  /** Null for a key without `=`, which git reads as true. */
  value: string | null;
  /** The file that the entry is in. Empty for an entry from the command line or the environment. */
  file: string;
}

const SPACE_AND_COMMENTS = /\s*(?:[#;][^\n]*\n\s*)*/y;
/** `[section]` or `[section "subsection"]`. Captures both names. */
const SECTION = /\[([A-Za-z0-9.-]+)(?:[ \t\r]+"((?:[^"\\\n]|\\[^\n])*)")?\]/;
/** Captures the name, and then either a value that is one plain word, or the `=` before any other value. */
const SETTING = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(?:\n|=[ \t]*([^\s"\\#;]*)\n|(=))/;
/** A scan reads thousands of config files, so one match takes a whole line wherever it can. */
const TOKEN = new RegExp(`${SPACE_AND_COMMENTS.source}(?:${SECTION.source}|${SETTING.source}|$)`, 'y');

/** What follows a backslash, and what that stands for. A backslash before a newline continues the line. */
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b', '\\': '\\', '"': '"', '\n': '' };

interface ParsedValue {
  value: string;
  /** The position after the value. */
  end: number;
}

/** Reads a value with spaces, quotes, escapes or a comment. Undefined where git would reject it. */
function parseValue(text: string, start: number): ParsedValue | undefined {
  let value = '';
  // White space outside quotes counts only if more of the value follows. Git before 2.45 turns it into spaces.
  let pendingSpace = '';
  let isQuoted = false;

  for (let at = start; ; at++) {
    const character = text[at] ?? '\n';
    if (character === '\n') return isQuoted ? undefined : { value, end: at + 1 };
    if (!isQuoted && '#;'.includes(character)) return { value, end: at };
    if (!isQuoted && ' \t\r'.includes(character)) {
      if (value !== '') pendingSpace += character;
      continue;
    }

    value += pendingSpace;
    pendingSpace = '';
    if (character === '"') {
      isQuoted = !isQuoted;
    } else if (character === '\\') {
      at++;
      const escaped = ESCAPES[text[at] ?? '\n'];
      if (escaped === undefined) return undefined;
      value += escaped;
    } else {
      value += character;
    }
  }
}

function syntaxError(file: string, text: string, at: number): Problem {
  const line = text.slice(0, at).split('\n').length;
  return new Problem('failed', `${file}, line ${line}: not git config syntax; mend that line`);
}

function skipSpaceAndComments(text: string, at: number): number {
  SPACE_AND_COMMENTS.lastIndex = at;
  return at + (SPACE_AND_COMMENTS.exec(text)?.[0].length ?? 0);
}

/** The start of each key in a section, with its last dot. */
function keyPrefix(section: string, subsection: string | undefined): string {
  if (subsection === undefined) return `${section.toLowerCase()}.`;
  return `${section.toLowerCase()}.${subsection.replace(/\\(.)/g, '$1')}.`;
}

/** The entries of one file, without following its includes. */
export function parseConfig(content: string, file: string): ConfigEntry[] {
  const text = `${content.replaceAll('\r\n', '\n')}\n`;
  const entries: ConfigEntry[] = [];
  let prefix = '';
  let at = 0;

  while (at < text.length) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text);
    if (!token) throw syntaxError(file, text, skipSpaceAndComments(text, at));
    at = TOKEN.lastIndex;

    // Destructuring by number is faster than an array pattern, which would run an iterator for each line.
    const { 1: section, 2: subsection, 3: name, 4: plainValue = null, 5: equalsSign } = token;
    if (section) prefix = keyPrefix(section, subsection);
    if (!name) continue;

    let value = plainValue;
    if (equalsSign) {
      const parsed = parseValue(text, at);
      if (!parsed) throw syntaxError(file, text, at);
      value = parsed.value;
      at = parsed.end;
    }
    entries.push({ key: prefix + name.toLowerCase(), value, file });
  }
  return entries;
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}

function formatEntry({ key, value }: ConfigEntry): string {
  const [, section, subsection, name] = /^([^.]*)\.(?:(.*)\.)?([^.]*)$/s.exec(key) ?? [];
  const header = subsection === undefined ? `[${section}]` : `[${section} ${quoted(subsection)}]`;
  const setting = value === null ? name : `${name} = ${quoted(value)}`;
  return `${header}\n${setting}\n`;
}

/** The text of a config file that has these entries. */
export function formatConfig(entries: readonly ConfigEntry[]): string {
  return entries.map(formatEntry).join('');
}
