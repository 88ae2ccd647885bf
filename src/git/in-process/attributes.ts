import { isSymlink, readText } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { NeedsGit } from '../disk/needs-git.js';
import type { Folder } from './folder.js';
import { asBytes, folded, type PathPattern, pathPattern } from './path-pattern.js';
import type { WorkTreeSettings } from './settings.js';

/** What git may do to a file on its way into the index. Each is more than the one before. */
export const KEEPS = 0;
export const GUESSES_TEXT = 1;
const CONVERTS_TEXT = 2;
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

interface AttributeFile {
  /** Where the paths that it judges start. */
  start: number;
  lines: Line[];
}

/** The attribute files of a work tree. Each is read when a path first needs it. */
export class Attributes {
  readonly #top: string;
  readonly #settings: WorkTreeSettings;
  readonly #files = new Map<Folder | undefined, AttributeFile[]>();

  constructor(top: string, settings: WorkTreeSettings) {
    this.#top = top;
    this.#settings = settings;
  }

  /** The most that any line asks for this path. A line that takes an attribute back is not counted, which only errs towards git. */
  conversionOf(path: string, folder: Folder): number {
    let most = KEEPS;
    for (const { start, lines } of this.#filesOver(folder)) {
      const bytes = asBytes(path.slice(start));
      const below = this.#settings.ignoresCase ? folded(bytes) : bytes;
      const name = below.slice(below.lastIndexOf('/') + 1);
      for (const { conversion, matches } of lines)
        if (conversion > most && matches(below, name)) most = conversion;
    }
    return most;
  }

  /** Above the top folder are those from outside the work tree. */
  #filesOver(folder: Folder | undefined): AttributeFile[] {
    return getOrCreate(this.#files, folder, () => {
      const outer = folder ? this.#filesOver(folder.parent) : [];
      const lines = parse(this.#textIn(folder), this.#settings.ignoresCase);
      return lines.length === 0 ? outer : [...outer, { start: folder?.path.length ?? 0, lines }];
    });
  }

  #textIn(folder: Folder | undefined): string {
    const { convertsLineEnds, outerAttributes } = this.#settings;
    if (!folder) return (convertsLineEnds ? '* text=auto\n' : '') + outerAttributes();
    if (!folder.has('.gitattributes')) return '';
    const file = `${this.#top}/${folder.path}.gitattributes`;
    if (isSymlink(file)) throw new NeedsGit('a .gitattributes is a symlink');
    return readText(file, 'latin1') ?? '';
  }
}
