import { Problem } from '../../problem.js';

export interface ConfigEntry {
  /** `section.subsection.name`, with section and name in lower case. */
  key: string;
  /** Null for a key without `=`, which git reads as true. */
  value: string | null;
  file: string;
}

const SPACE_AND_COMMENTS = /\s*(?:[#;][^\n]*\n\s*)*/y;
const SECTION = /\[([A-Za-z0-9.-]+)(?:[ \t\r]+"((?:[^"\\\n]|\\[^\n])*)")?\]/;
/** Its value is taken along where that is one plain word, as nearly all are. */
const SETTING = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(?:\n|=[ \t]*([^\s"\\#;]*)\n|(=))/;
/** A scan reads thousands of these files, so one match takes a whole line. */
const TOKEN = new RegExp(`${SPACE_AND_COMMENTS.source}(?:${SECTION.source}|${SETTING.source}|$)`, 'y');
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b', '\\': '\\', '"': '"', '\n': '' };

/** The value that starts at `start` and the position after it, or undefined where git would reject it. */
function readValue(text: string, start: number): [value: string, end: number] | undefined {
  let value = '';
  let space = '';
  let isQuoted = false;
  for (let at = start; ; at++) {
    const character = text[at] ?? '\n';
    if (character === '\n') return isQuoted ? undefined : [value, at + 1];
    if (!isQuoted && '#;'.includes(character)) return [value, at];
    if (!isQuoted && ' \t\r'.includes(character)) {
      if (value) space += ' ';
      continue;
    }
    value += space;
    space = '';
    if (character === '"') isQuoted = !isQuoted;
    else if (character !== '\\') value += character;
    else {
      const escaped = ESCAPES[text[++at] ?? '\n'];
      if (escaped === undefined) return undefined;
      value += escaped;
    }
  }
}

function notConfig(file: string, text: string, at: number): Problem {
  const line = text.slice(0, at).split('\n').length;
  return new Problem('failed', `${file}, line ${line}: not git config syntax; mend that line`);
}

/** The entries of one config file, by the syntax in git-config(1). */
export function parseConfig(content: string, file: string): ConfigEntry[] {
  const text = `${content.replaceAll('\r\n', '\n')}\n`;
  const entries: ConfigEntry[] = [];
  let section = '';

  for (let at = 0; at < text.length; ) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text);
    if (!token) {
      SPACE_AND_COMMENTS.lastIndex = at;
      throw notConfig(file, text, at + (SPACE_AND_COMMENTS.exec(text)?.[0].length ?? 0));
    }
    at = TOKEN.lastIndex;
    const { 1: header, 2: subsection, 3: name, 4: word = null, 5: hasOtherValue } = token;
    if (header) {
      const inner = subsection === undefined ? '' : `${subsection.replace(/\\(.)/g, '$1')}.`;
      section = `${header.toLowerCase()}.${inner}`;
    } else if (name) {
      const read = hasOtherValue ? readValue(text, at) : undefined;
      if (hasOtherValue && !read) throw notConfig(file, text, at);
      entries.push({ key: section + name.toLowerCase(), value: read ? read[0] : word, file });
      if (read) at = read[1];
    }
  }
  return entries;
}

/** A file that has these entries. */
export function formatConfig(entries: readonly ConfigEntry[]): string {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  return entries
    .map(({ key, value }) => {
      const [, section, subsection, name] = /^([^.]*)\.(?:(.*)\.)?([^.]*)$/s.exec(key) ?? [];
      const header = subsection === undefined ? section : `${section} ${quoted(subsection)}`;
      return `[${header}]\n${name}${value === null ? '' : ` = ${quoted(value)}`}\n`;
    })
    .join('');
}
