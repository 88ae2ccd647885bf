import { asBytes, folded, pathPattern } from './path-pattern.js';

/** What git may do to a file on its way into the index. Each is more than the one before. */
export const KEEPS = 0;
export const GUESSES_TEXT = 1;
const CONVERTS_TEXT = 2;
export const RUNS_FILTER = 3;

export interface AttributeFile {
  /** Empty, or ends in a slash. */
  folder: string;
  /** One character a byte. */
  text: () => string;
}

function conversionBy(attributes: string): number {
  if (/(?:^|\s)(?:filter=|ident\b|working-tree-encoding=)/.test(attributes)) return RUNS_FILTER;
  if (/(?:^|\s)text=auto\b/.test(attributes)) return GUESSES_TEXT;
  return /(?:^|\s)(?:text|crlf|eol)\b/.test(attributes) ? CONVERTS_TEXT : KEEPS;
}

/** The most that any line asks for this path. A line that takes an attribute back is not counted, which only errs towards git. */
export function conversionOf(path: string, files: readonly AttributeFile[], ignoresCase: boolean): number {
  const bytes = ignoresCase ? folded(asBytes(path)) : asBytes(path);
  const name = bytes.slice(bytes.lastIndexOf('/') + 1);
  let most = KEEPS;
  for (const { folder, text } of files.filter((file) => path.startsWith(file.folder))) {
    for (const [, pattern = '', attributes = ''] of text().matchAll(
      /^(?:\xef\xbb\xbf)?[ \t\r]*([^# \t\r\n][^ \t\r\n]*)([^\n]*)/gm,
    )) {
      const conversion = conversionBy(attributes);
      if (conversion <= most) continue;
      // A macro may be used anywhere, and a quoted pattern is git's to read.
      const mayMatch =
        /^(?:\[attr\]|")/.test(pattern) ||
        pathPattern(pattern, ignoresCase).matches(bytes.slice(asBytes(folder).length), name);
      if (mayMatch) most = conversion;
    }
  }
  return most;
}
