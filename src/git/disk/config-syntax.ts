import { Problem } from '../../problem.js';

export interface ConfigEntry {
  /** `section.subsection.name`, with section and name in lower case. */
  key: string;
  /** Null for a key without `=`, which git reads as true. */
  value: string | null;
  file: string;
}

const SPACE_AND_COMMENTS = /(?:\s+|[#;][^\n]*)*/y;
const SECTION = /\[([A-Za-z0-9.-]+)(?:[ \t\r]+"((?:[^"\\\n]|\\[^\n])*)")?\]/y;
const NAME = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(=|\n)/y;
const PLAIN_VALUE = /[ \t]*([^\s"\\#;]*)\n/y;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b', '\\': '\\', '"': '"', '\n': '' };

/** The value that starts at `start` and the position after it, or undefined where git would reject it. */
function readValue(text: string, start: number): [value: string, end: number] | undefined {
  PLAIN_VALUE.lastIndex = start;
  const plain = PLAIN_VALUE.exec(text);
  if (plain) return [plain[1] ?? '', PLAIN_VALUE.lastIndex];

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

/** The entries of one config file, by the syntax in git-config(1). */
export function parseConfig(content: string, file: string): ConfigEntry[] {
  const text = `${content.replaceAll('\r\n', '\n')}\n`;
  const entries: ConfigEntry[] = [];
  let section = '';
  let at = 0;

  const take = (token: RegExp): RegExpExecArray | null => {
    token.lastIndex = at;
    const match = token.exec(text);
    if (match) at = token.lastIndex;
    return match;
  };

  for (take(SPACE_AND_COMMENTS); at < text.length; take(SPACE_AND_COMMENTS)) {
    const header = text[at] === '[' ? take(SECTION) : null;
    if (header) {
      const subsection = header[2] === undefined ? '' : `.${header[2].replace(/\\(.)/g, '$1')}`;
      section = `${header[1]?.toLowerCase()}${subsection}.`;
      continue;
    }
    const name = take(NAME);
    const read = name?.[2] === '=' ? readValue(text, at) : name && ([null, at] as const);
    if (!name || !read) {
      const line = text.slice(0, at).split('\n').length;
      throw new Problem('failed', `${file}, line ${line}: not git config syntax; mend that line`);
    }
    entries.push({ key: section + name[1]?.toLowerCase(), value: read[0], file });
    at = read[1];
  }
  return entries;
}
