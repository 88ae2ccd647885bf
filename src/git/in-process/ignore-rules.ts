// Applies ignore files as gitignore(5) describes. Within a file the last matching rule decides, and a file in a
// deeper folder overrules those above it. `path-pattern.ts` matches the single patterns.
import { getOrCreate } from '../../iter/get-or-create.js';
import { once } from '../../iter/once.js';
import { NeedsGit } from '../disk/needs-git.js';
import { asBytes, foldCase, type PathPattern, pathPattern } from './path-pattern.js';

interface Rule extends PathPattern {
  isNegated: boolean;
}

/** Many clones have the same ignore files, so parsed rules are kept by their text. */
const parsedFiles = new Map<string, Rule[]>();
const MOST_PARSED_FILES = 64;

const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
/** A line up to its last character that is no space, or that has a backslash before it. */
const WITHOUT_TRAILING_SPACES = /^(?: *(?:\\.|[^ ]))*/s;

/** Returns the last rule first, so that the first match decides. */
function parseRules(text: string, { ignoresCase }: { ignoresCase: boolean }): Rule[] {
  if (text.includes('\0')) throw new NeedsGit('an ignore file is not text');
  const rules: Rule[] = [];
  // The added newline lets a carriage return at the very end count as a line end too, as in git.
  const lines = `${text.replace(BYTE_ORDER_MARK, '')}\n`.split(/\r?\n/);
  for (const line of lines) {
    if (line === '' || line.startsWith('#')) continue;
    const trimmed = line.endsWith(' ') ? (WITHOUT_TRAILING_SPACES.exec(line)?.[0] ?? '') : line;
    const isNegated = trimmed.startsWith('!');
    const pattern = isNegated ? trimmed.slice(1) : trimmed;
    rules.push({ isNegated, ...pathPattern(pattern, { ignoresCase }) });
  }
  return rules.reverse();
}

interface IgnoreFileOptions {
  /** The folder that the patterns are relative to. It ends in a slash, and the default is the top. */
  folder?: string;
  ignoresCase: boolean;
  /** The files that decide where this one has no matching rule. */
  weaker?: IgnoreRules;
}

/** One ignore file, on top of a chain of weaker ones. */
export class IgnoreRules {
  readonly #rules: () => Rule[];
  readonly #folderLength: number;
  readonly #ignoresCase: boolean;
  readonly #weaker: IgnoreRules | undefined;

  /** `read` is called when a path first needs this file. It gives the text with one character for each byte. */
  constructor(read: () => string, { folder = '', ignoresCase, weaker }: IgnoreFileOptions) {
    this.#folderLength = asBytes(folder).length;
    this.#ignoresCase = ignoresCase;
    this.#weaker = weaker;
    this.#rules = once(() => {
      const text = read();
      const parse = (): Rule[] => parseRules(text, { ignoresCase });
      return getOrCreate(parsedFiles, `${ignoresCase} ${text}`, parse, MOST_PARSED_FILES);
    });
  }

  /** The path is relative to the top of the work tree. The caller has checked that no folder above it is ignored. */
  ignores(path: string, kind: 'file' | 'folder'): boolean {
    const bytes = this.#ignoresCase ? foldCase(asBytes(path)) : asBytes(path);
    const name = bytes.slice(bytes.lastIndexOf('/') + 1);
    for (let file: IgnoreRules | undefined = this; file; file = file.#weaker) {
      const relativePath = bytes.slice(file.#folderLength);
      const applies = (rule: Rule): boolean =>
        (kind === 'folder' || !rule.onlyFolders) && rule.matches(relativePath, name);
      const rule = file.#rules().find(applies);
      if (rule) return !rule.isNegated;
    }
    return false;
  }
}
