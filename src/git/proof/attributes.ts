import { once } from '../../iter/once.js';
import { asBytes, folded, type PathPattern, pathPattern } from './path-pattern.js';

/** What git may do to a file on its way into the index. Each is more than the one before. */
export const KEEPS = 0;
export const GUESSES_TEXT = 1;
export const CONVERTS_TEXT = 2;
export const RUNS_FILTER = 3;

function conversionBy(attributes: string): number {
  if (/(?:^|\s)(?:filter=|ident\b|working-tree-encoding=)/.test(attributes)) return RUNS_FILTER;
  if (/(?:^|\s)text=auto\b/.test(attributes)) return GUESSES_TEXT;
  return /(?:^|\s)(?:text|crlf|eol)\b/.test(attributes) ? CONVERTS_TEXT : KEEPS;
}

interface Line {
  conversion: number;
  matches: PathPattern['matches'];
}

function parse(text: string, ignoresCase: boolean): Line[] {
  const lines = [...text.matchAll(/^(?:\xef\xbb\xbf)?[ \t\r]*([^# \t\r\n][^ \t\r\n]*)([^\n]*)/gm)];
  return lines.flatMap(([, pattern = '', attributes = '']) => {
    const conversion = conversionBy(attributes);
    // A macro may be used anywhere, and a quoted pattern is git's to read.
    const matches = /^(?:\[attr\]|")/.test(pattern) ? () => true : pathPattern(pattern, ignoresCase).matches;
    return conversion === KEEPS ? [] : { conversion, matches };
  });
}

/** The attribute files of a work tree. Each is read when a path first needs it. */
export class Attributes {
  readonly #files: { folder: string; lines: () => Line[] }[] = [];

  constructor(private readonly ignoresCase: boolean) {}

  /** `folder` is empty or ends in a slash. `read` gives one character a byte. */
  add(folder: string, read: () => string): void {
    this.#files.push({ folder, lines: once(() => parse(read(), this.ignoresCase)) });
  }

  /** The most that any line asks for this path. A line that takes an attribute back is not counted, which only errs towards git. */
  conversionOf(path: string): number {
    let most = KEEPS;
    for (const { folder, lines } of this.#files) {
      if (!path.startsWith(folder) || lines().length === 0) continue;
      const bytes = asBytes(path.slice(folder.length));
      const below = this.ignoresCase ? folded(bytes) : bytes;
      const name = below.slice(below.lastIndexOf('/') + 1);
      for (const { conversion, matches } of lines())
        if (conversion > most && matches(below, name)) most = conversion;
    }
    return most;
  }
}
