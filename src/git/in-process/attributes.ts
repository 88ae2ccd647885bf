// Reads gitattributes(5) files for one purpose: to tell whether git may convert a file on its way into the index,
// so that hashing the file as it is would not give git's id.
//
// The answer is an upper bound. Any line that asks for a conversion counts, even if a later line takes it back.
// That can only make us ask git when we need not.
import { isSymlink, readText } from '../../files/read.js';
import { getOrCreate } from '../../iter/get-or-create.js';
import { NeedsGit } from '../disk/needs-git.js';
import type { Folder } from './folder.js';
import { asBytes, foldCase, type PathPattern, pathPattern } from './path-pattern.js';
import type { WorkTreeSettings } from './settings.js';

// The conversions, from the mildest to the strongest.
export const NO_CONVERSION = 0;
/** `text=auto`: git converts line ends if the file looks like text. */
export const GUESSES_TEXT = 1;
const CONVERTS_LINE_ENDS = 2;
/** Anything may happen to the content. */
export const RUNS_FILTER = 3;

function conversionAskedBy(attributes: string): number {
  if (/(?:^|\s)(?:filter=|ident\b|working-tree-encoding=)/.test(attributes)) return RUNS_FILTER;
  if (/(?:^|\s)text=auto\b/.test(attributes)) return GUESSES_TEXT;
  if (/(?:^|\s)(?:text|crlf|eol)\b/.test(attributes)) return CONVERTS_LINE_ENDS;
  return NO_CONVERSION;
}

interface ConversionRule {
  conversion: number;
  matches: PathPattern['matches'];
}

/** A line that is no comment: a pattern, and then attributes. It may start with a byte order mark. */
const LINE = /^(?:\xef\xbb\xbf)?[ \t\r]*([^# \t\r\n][^ \t\r\n]*)([^\n]*)/gm;

function parseRules(text: string, { ignoresCase }: WorkTreeSettings): ConversionRule[] {
  const rules: ConversionRule[] = [];
  for (const [, pattern = '', attributes = ''] of text.matchAll(LINE)) {
    const conversion = conversionAskedBy(attributes);
    if (conversion === NO_CONVERSION) continue;
    // We neither trace where a macro is used nor parse a quoted pattern, so both count for every path.
    const mayMatchAnything = pattern.startsWith('[attr]') || pattern.startsWith('"');
    const matches = mayMatchAnything ? () => true : pathPattern(pattern, { ignoresCase }).matches;
    rules.push({ conversion, matches });
  }
  return rules;
}

interface AttributeFile {
  /** The length of the path of its folder, to which its patterns are relative. */
  folderLength: number;
  rules: ConversionRule[];
}

/** The attribute files of a work tree. Each is read when a path first needs it. */
export class Attributes {
  readonly #top: string;
  readonly #settings: WorkTreeSettings;
  readonly #filesByFolder = new Map<Folder | undefined, AttributeFile[]>();

  constructor(top: string, settings: WorkTreeSettings) {
    this.#top = top;
    this.#settings = settings;
  }

  /** The strongest conversion that any line asks for a path, which is directly in `folder`. */
  conversionOf(path: string, folder: Folder): number {
    let strongest = NO_CONVERSION;
    for (const { folderLength, rules } of this.#filesFor(folder)) {
      const bytes = asBytes(path.slice(folderLength));
      const relativePath = this.#settings.ignoresCase ? foldCase(bytes) : bytes;
      const name = relativePath.slice(relativePath.lastIndexOf('/') + 1);
      for (const { conversion, matches } of rules) {
        if (conversion > strongest && matches(relativePath, name)) strongest = conversion;
      }
    }
    return strongest;
  }

  /** The files that apply in a folder. Undefined, as the parent of the top, has those outside the work tree. */
  #filesFor(folder: Folder | undefined): AttributeFile[] {
    return getOrCreate(this.#filesByFolder, folder, () => {
      const inherited = folder ? this.#filesFor(folder.parent) : [];
      const text = folder ? this.#textIn(folder) : this.#outerText();
      const rules = parseRules(text, this.#settings);
      if (rules.length === 0) return inherited;
      return [...inherited, { folderLength: folder?.path.length ?? 0, rules }];
    });
  }

  #outerText(): string {
    const { convertsLineEnds, outerAttributes } = this.#settings;
    // `core.autocrlf` has the same effect as this line.
    const fromConfig = convertsLineEnds ? '* text=auto\n' : '';
    return fromConfig + outerAttributes();
  }

  #textIn(folder: Folder): string {
    if (!folder.has('.gitattributes')) return '';
    const file = `${this.#top}/${folder.path}.gitattributes`;
    if (isSymlink(file)) throw new NeedsGit('a .gitattributes is a symlink');
    return readText(file, 'latin1') ?? '';
  }
}
